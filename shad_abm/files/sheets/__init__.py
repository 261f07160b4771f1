"""Tables as people save them.

`table` reads a file into a `Sheet`, and `header` finds its row of headings. A `layout` declares the
roles of one kind of table, `told` holds what the user said of its columns, and a `reading` gives
every column a role or a reason for setting it aside.
"""
