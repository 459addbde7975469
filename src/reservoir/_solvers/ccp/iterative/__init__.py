"""The solver of the thesis (section 2.6): general programmes and gradients, to check the exact method."""
