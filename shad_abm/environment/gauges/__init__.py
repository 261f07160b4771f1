"""Private: temperature and discharge records, as gauges and loggers give them."""
