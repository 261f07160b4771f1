"""Result folders as one document.

`results` opens them, `contents` and `appendix` say what goes in, and `writing` saves that as a
web page or, through `word`, as a Word file.
"""
