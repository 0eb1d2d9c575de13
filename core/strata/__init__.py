"""Packages in order, and the surfaces between them. Start at ``stack``, which runs steps 3 to 6.

1. ``runs`` reads the logs as stretches of one class.
2. ``packages`` finds which classes interbed, and ``succession`` which runs keep to the order.
3. ``picks`` turns those runs into bounds on the height of each contact.
4. ``kriging`` makes smooth surfaces near those bounds.
5. ``ties`` takes the kriged surfaces through the logs, and ``bends`` through any ``steering``.
   ``columns`` keeps them from level to level.
6. ``erosion`` finds the contacts that cut those below, and ``checks`` sets each hole against the
   others, which calibrates the errors.

``reach`` says how far the holes tell anything, ``surfaces`` is the result as a plain value, and
``description`` words it for the user.
"""
