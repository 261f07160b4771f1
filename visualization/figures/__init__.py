"""Tables in, a matplotlib figure out. Nothing here runs a model or asks a question."""
