"""What follows from a map's probabilities, whichever method made them.

That is the class, its uncertainty and the zone (``products``), connected bodies of one class
(``patches``), where to sample next (``suggestion``), and where to drill (``drilling``).
"""
