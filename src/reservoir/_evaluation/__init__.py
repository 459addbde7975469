"""What the simulations and the record say about performance."""
