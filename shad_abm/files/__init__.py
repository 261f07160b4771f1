"""Reading what people saved, and writing results without losing anything.

`sheets/` reads tables from CSV, text and xlsx files.
"""
