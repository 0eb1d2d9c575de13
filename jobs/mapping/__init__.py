"""From samples to a map or a model: ``interpolate``, ``simulate``, ``compare``, ``transiograms``.

The other files make and follow the ``plan``: the cells, the levels and the ground.
"""
