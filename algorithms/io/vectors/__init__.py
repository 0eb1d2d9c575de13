"""Writing layers and tables to files and databases. ``sinks`` is the way in."""
