"""The larval recruitment model of Marschall et al. (2020)."""
