"""An answer as words, tables and figures, the folder that keeps it, and the report."""
