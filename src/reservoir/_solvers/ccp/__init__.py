"""The chance-constrained programme: bounds, release schedule and sizing."""
