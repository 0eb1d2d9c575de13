"""The surfaces of a ground model in its rasters. ``opening.open_surfaces`` reads them back.

``record`` is what the metadata holds, and ``smooth`` interpolates between cells and through holes.
"""
