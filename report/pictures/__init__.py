"""Pictures of maps for the reports: their frame, their cells and the slider."""
