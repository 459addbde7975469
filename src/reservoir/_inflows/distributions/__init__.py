"""Distributions of the cumulative inflow, which the chance-constrained sizing uses."""
