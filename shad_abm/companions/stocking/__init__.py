"""The stocking model of Bailey & Zydlewski (2013)."""
