"""Variants of a study: every combination of the values that it lists."""
