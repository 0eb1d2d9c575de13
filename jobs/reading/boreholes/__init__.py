"""From logs as people keep them to intervals in space. The job is in ``read``.

    sources/   files and layers -> a ``Table`` each of logs, collars and surveys
    layouts/   which columns are the depths, by what their numbers bear out
    contents   those tables -> each row's hole, ends and other columns, with their units
    placing    the collars, their heights and the surveys -> checked ``Logs``
    investigations/   those steps for one source, its observations, and several as one
    output     points and lines

Each guess is logged and has an option in ``BoreholeOptions``. Whatever is left out is named.
"""
