"""The `ef1` command."""
