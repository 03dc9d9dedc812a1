"""The options of a run: their declaration, and the reading of their values."""
