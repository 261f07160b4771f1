"""Temperature and discharge records, as gauges and loggers give them. Start at `read`."""
