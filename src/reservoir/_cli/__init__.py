"""The `reservoir` command."""
