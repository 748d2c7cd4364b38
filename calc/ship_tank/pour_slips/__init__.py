"""Finds the value that was mistyped in a record of pours."""
