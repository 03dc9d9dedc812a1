"""Names of release 0.1.0 that only its programs use. runner/moved.py gives them their paths."""
