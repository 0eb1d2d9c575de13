"""The methods that solve kriging systems: indicator kriging, quantised kriging and multiquadric.

They share ``Kriging``, in ``estimates``: simple or ordinary kriging in a moving neighbourhood. Many
cells have the same set of neighbours, so each set is solved only once, into one of the ``tables``,
and its cells are then estimated in ``bundles``. ``base`` holds the options that the two kriging
methods share, and ``simulation`` draws realisations from indicator kriging.
"""

from .estimates import Kriging

__all__ = ["Kriging"]
