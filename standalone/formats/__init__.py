"""Reading and writing files, with rasterio, scipy and geopandas."""
