"""Private: the river file, its graph, and the arrays that the kernels read."""
