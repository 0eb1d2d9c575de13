"""What the automatic method makes of covariates.

1. ``selection`` keeps those that pass ``screening``, and fills their ``gaps``.
2. ``blend`` grows a forest on them, adds a ``trend``, and weighs the result against that of
   position alone.

Where the pixels of training areas tell the classes by themselves, ``imagery`` takes their place.
"""
