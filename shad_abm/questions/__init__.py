"""One module or folder for each question that people ask, from its arguments to its answer."""
