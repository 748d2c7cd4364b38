"""Slips in a ship's existing table: which cell the others speak against, and what it would change."""
