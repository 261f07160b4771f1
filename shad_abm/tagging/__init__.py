"""Tagging studies: reading them, their statistics, and the verdict on a standard."""
