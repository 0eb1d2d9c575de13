"""The parts of the automatic method. ``methods/auto.py`` puts them together."""
