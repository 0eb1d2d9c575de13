"""Simple and ordinary kriging in a moving neighbourhood, with one solve per set of neighbours."""

from .estimates import Kriging

__all__ = ["Kriging"]
