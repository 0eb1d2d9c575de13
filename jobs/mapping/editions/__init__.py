"""A map made again: what it keeps of the previous edition, and what has changed since."""
