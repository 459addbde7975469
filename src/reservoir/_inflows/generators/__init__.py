"""Generators of synthetic inflow, which everything but the sizing uses."""
