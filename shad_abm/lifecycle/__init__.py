"""Private: the stages of the life cycle, a module each. `shad_abm.model` puts them in order."""
