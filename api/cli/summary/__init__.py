"""The readable form of a result, for a terminal."""
