"""The stochastic dynamic programmes."""
