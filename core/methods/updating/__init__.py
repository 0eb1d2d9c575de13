"""Updating an old map: how good the samples find it, and where they overrule it."""
