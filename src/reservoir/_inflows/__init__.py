"""Inflows: reading records, fitting distributions, generating synthetic years."""
