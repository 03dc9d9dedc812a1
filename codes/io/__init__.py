"""Readers for the files that check matrices come in. Formats are recognised by content.

`formats` hands a file to its reader, in one of the four folders. Every reader returns `Contents`,
whose entries have passed `validation`, and `assemble` makes a code of them. No reader guesses in
silence: a file that could mean two things gets a warning or an error.
"""

from codes.io.assemble import read_code, read_code_pair, read_matrix

__all__ = ["read_code", "read_code_pair", "read_matrix"]
