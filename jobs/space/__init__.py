"""Where things are: the ``Gis`` protocol, projections, grids, outlines and areas."""
