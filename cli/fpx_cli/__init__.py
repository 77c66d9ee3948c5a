"""The fpx command."""
