"""From rows and files to files: every decision that the two doors share.

A door reads its layers into plain inputs, opens a ``Job``, and calls one function here. Each job
has a file, which reads from top to bottom as its steps. ``interpolate.py`` is the place to start.
The folders hold what the jobs are made of. Nothing here imports QGIS, GDAL or rasterio.
"""
