"""Stochastic dynamic programmes and the adaptive design."""
