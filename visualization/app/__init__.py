"""Private: the browser app."""
