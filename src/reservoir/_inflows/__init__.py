"""Models of the inflow: distributions for the sizing, generators of synthetic years, and checks of both."""
