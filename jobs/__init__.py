"""From a layer's rows to rasters on disk: every decision that the two doors share.

    Records -> Plan (samples, legend, grid) -> method.fit -> tiles -> products -> files

A door reads its layer into ``Records``, fills in ``MapOptions``, and lends its libraries as a
``Gis``. ``job.make_map`` does the rest, and is the place to start reading.
"""
