"""The parts that pages are built from. Users' words reach a page only as text."""
