"""One table of the injections into all the codes of a folder."""
