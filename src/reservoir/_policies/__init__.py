"""The policies: a module for each, `base.py` for what they have in common, and `registry.py` to list them."""
