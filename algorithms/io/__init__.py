"""QGIS's side of the files: layers in; rasters, vector files, databases and styles out."""
