"""The range-wide model of Zydlewski et al. (2021)."""
