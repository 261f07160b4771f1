"""Four other published models, each whole in its folder.

Each has `parameters`, its arithmetic, `question`, `words` and `figures`.
"""
