"""Tables as people save them.

`table` reads a file into a `Sheet`, `header` finds its row of headings, and `layout` says which
column gives what, by its heading and by its values (`cells`).
"""
