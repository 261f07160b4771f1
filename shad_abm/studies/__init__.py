"""Private: many runs of the model, and what is reported of them."""
