"""From layers of faults, bedding, contacts and picks, as saved, to what methods take."""
