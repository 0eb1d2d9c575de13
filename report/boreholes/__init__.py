"""The page that shows how borehole logs were read, and its two plots."""
