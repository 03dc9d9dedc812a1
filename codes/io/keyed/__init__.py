"""Files that hold arrays under keys. Each is loaded as plain values, which `records` searches."""
