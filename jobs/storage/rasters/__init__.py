"""Catfield's rasters: their layout, legend and stored format; staging, writing and opening."""
