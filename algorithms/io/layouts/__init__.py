"""A map's sheet as an ordinary print layout: its layers, its items, and its PDF."""
