"""The rules for files that both doors keep: what an input rests on, and what a format can hold."""
