"""The water: its temperature, its flow and the length of the day.

`gauges/` reads measured records of the first two.
"""
