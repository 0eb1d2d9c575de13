"""Kriging all the contacts together, from their picks.

``likelihood`` fits the ``covariance``: how the contacts vary, alone and together. ``regional``
kriges them, in boxes that are each ``local_surfaces``. Bounds on one side only go through
``inequalities``, and ``outliers`` count for little.
"""
