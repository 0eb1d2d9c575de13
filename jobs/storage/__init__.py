"""What is on disk: ``rasters``, the rules for ``files``, and the ``staging`` of every output."""
