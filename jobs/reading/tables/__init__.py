"""From a table as people save it to points with typed columns: every guess that the doors share.

    file -> formats -> Sheet (rows of text) -> Body (named columns) -> typed columns -> PointTable

Each guess is logged and has an option in ``TableOptions``. What cannot be told is an error, never
a choice made in silence. ``points.read_points`` is the place to start reading.
"""
