"""From a table as people save it to typed columns: every guess that the doors share.

    file -> formats -> Sheet (rows of text) -> Body (named columns) -> typed columns

Each guess is logged and has an option in ``TableOptions``. What cannot be told is an error, never
a choice made in silence. Start at ``read_points``, in ``reading/point_table.py``.
"""
