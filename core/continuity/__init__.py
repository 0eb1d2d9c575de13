"""How far classes continue: variograms, transiograms and anisotropy, and their fits.

A ``variogram`` serves the kriging methods, and ``variogram_fit`` finds the one of greatest
``likelihood``, with ``assumptions`` where boreholes cannot tell. A ``transiogram`` serves the
Markov methods, and is fitted to counts of ``pairs`` of samples. ``structure`` gathers transiograms
by direction, for people to read. What only one method uses belongs in that method's folder.
"""
