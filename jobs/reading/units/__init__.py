"""From the codes and descriptions of logs to a few units. The job is in ``assign``.

logged     the input's values, depths, levels and lengths
rules      the table of rules, and which rows each takes
proposals  rules that are proposed from the main materials
"""
