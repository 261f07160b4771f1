"""From egg to juvenile, day by day, after Marschall et al. (2020)."""
