"""From what a user brings to plain values: tables, logs, covariates, structures and outcrops.

The files here turn a layer's rows into samples. Start at ``cleaning``. ``point_table`` and
``table_heights`` make points of a table.
"""
