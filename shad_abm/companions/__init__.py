"""Private: the four other published models. Each declares its `Parameters` in `_parameters.py`."""
