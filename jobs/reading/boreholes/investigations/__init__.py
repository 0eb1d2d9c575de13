"""An investigation is the holes of one file, or of the few tables that belong together.

one            its tables -> its ``Logs`` and their columns
folder         a folder's files -> investigations
pairing        which collars, surveys and observations belong to which logs
merging        several -> one
observations   the water, screens and tests in its holes
"""
