"""Packages in order, and the surfaces between them. Start at ``stack``, which runs steps 3 to 7.

1. ``runs`` reads the logs as stretches of one class.
2. ``packages`` finds which classes interbed, and ``succession`` which runs keep to the order.
3. ``picks`` turns those runs into bounds on the height of each contact.
4. ``likelihood`` fits the ``covariance``: how the contacts vary, alone and together.
5. ``regional`` kriges them, in boxes that are each ``local_surfaces``. Bounds on one side only go
   through ``inequalities``, and ``outliers`` count for little.
6. ``ties`` takes the kriged surfaces through the logs. ``columns`` keeps them from level to level.
7. ``erosion`` finds the contacts that cut those below, and ``checks`` sets each hole against the
   others, which calibrates the errors.

``reach`` says how far the holes tell anything, ``surfaces`` is the result as a plain value, and
``description`` words it for the user.
"""
