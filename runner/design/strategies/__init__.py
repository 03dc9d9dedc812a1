"""A file per strategy."""
