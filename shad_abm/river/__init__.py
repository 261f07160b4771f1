"""The river file, its graph of 1-km reaches, and the arrays that the kernels use.

`importing/` makes a river file from a spreadsheet of dams.
"""
