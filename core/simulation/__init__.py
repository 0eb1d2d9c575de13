"""Conditional realisations: maps that honour the samples and are each as likely as the others.

``realisations.realise`` is the place to start reading. ``job.make_simulation`` runs it on a grid
and writes the files.
"""
