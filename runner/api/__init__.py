"""The library: the one pipeline, which the command line calls too."""
