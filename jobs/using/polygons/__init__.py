"""A finished map as vectors: the ``sheets`` of its patches, and their smooth ``linework``."""
