"""The solver of the thesis (section 2.6): general programmes and gradients, as a check on the exact method."""
