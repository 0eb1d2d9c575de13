"""The two ways in which a run ends early."""


class CatfieldError(ValueError):
    """The input cannot be used. The message names the cause and the cure."""


class Cancelled(Exception):
    """The user stopped the run."""
