"""The automatic method in 3-D: the ``model``, its ``lenses``, and its ``realisations``."""
