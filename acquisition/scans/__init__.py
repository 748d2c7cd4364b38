"""From scan files to a stored shell."""
