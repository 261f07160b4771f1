"""The stages of a fish's life, a module each. `simulation.year` puts them in order.

`larval/` follows eggs to juveniles day by day, which is an option.
"""
