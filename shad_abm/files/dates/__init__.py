"""The one reader of dates and times. `times` is the way in, and `roles` names their columns."""
