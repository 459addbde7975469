"""The optimisers. Arrays go in and results come out; none opens a file."""
