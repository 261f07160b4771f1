"""The year of the life cycle, and what a run records as it goes."""
