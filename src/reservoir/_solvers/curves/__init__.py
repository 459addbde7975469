"""Rule curves, a capacity and a firm energy that keep every promise in continuous operation."""
