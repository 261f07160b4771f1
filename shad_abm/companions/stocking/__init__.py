"""Private: the stocking model of Bailey & Zydlewski (2013)."""
