"""Self-contained HTML reports, made from the results of ``core``."""
