"""An investigation is the holes of one file, or of the few tables that belong together.

one            its tables -> its ``Logs`` and their columns
folder         a folder's files -> the tables of each investigation
merging        several -> one
observations   the water, screens and tests in its holes
"""
