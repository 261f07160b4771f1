"""Tables as people save them. `table` opens one; the other modules are its parts."""
