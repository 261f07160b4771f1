"""The built-in river files. Open them with `shad_abm.load_river`."""
