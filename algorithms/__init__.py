"""The QGIS door: the provider, one file per algorithm, and reading, writing and styling.

QGIS imports the algorithms' files when it starts, so they import ``core`` only inside
``execute``. Start-up then costs nothing, and the plugin loads even where scipy is missing.
"""
