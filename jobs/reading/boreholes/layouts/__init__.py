"""Which columns of a log say where each row is in its hole, by what the numbers bear out.

trial      some whole holes of the log as numbers, beside what their collars say
clues      what speaks for or against one ``Layout`` in a trial
choice     the layouts that are possible, and the best of them or a refusal
wide       a column for each formation, turned into a row for each
two_ends   rows that give the coordinates of both their ends
"""
