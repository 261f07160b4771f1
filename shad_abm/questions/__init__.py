"""Private: each question that a manager can ask, from its arguments to its worded answer."""
