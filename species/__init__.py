"""The built-in species, as data. `docs/species.md` describes the files."""
