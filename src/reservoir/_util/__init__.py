"""Small tools that know nothing of reservoirs."""
