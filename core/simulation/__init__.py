"""Conditional realisations: maps that honour the samples and are each as likely as the others.

Start at ``realisations.realise``. It settles the cells that hold samples (``conditioning``) and
asks the method's ``simulator`` to draw the rest. ``sequential``, with its ``path`` and
``predecessors``, is the cell-by-cell drawing that several methods share. The other way is a
``contest`` of random ``fields``, which follow the ``grain`` of a method's probabilities. Both take
from ``shares`` how well the samples tell the classes' areas. ``reproduction`` measures the result.
Nothing here knows any one method: each keeps its simulator in its own folder.
"""
