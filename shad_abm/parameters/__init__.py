"""Declaring a parameter once, the distributions it may take, and addressed random numbers."""
