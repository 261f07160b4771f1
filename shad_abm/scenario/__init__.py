"""From a river, a scenario and options to the settings of one run.

`settings` declares them, `layers` lays one over another, and `request` is the one way in.
"""
