"""From rows and files to files: every decision that the two doors share.

A door reads its layers into plain inputs, opens a ``Job``, and calls one function here. Each folder
imports only those below it, and ``mapping/interpolate.py`` is the place to start reading.

    using/     the jobs on a finished map or model
    mapping/   from samples to a map or a model
    reading/   from a user's files and layers to samples and logs
    storage/   rasters and files on disk
    space/     projections, grids and outlines

Nothing here imports QGIS, GDAL or rasterio.
"""
