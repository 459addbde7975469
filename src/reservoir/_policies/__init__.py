"""The seven policies: which dam each serves, how each is solved, and its rule as a table."""
