"""Gauging a ship's tanks by capacity comparison: JJG 702 7.4.3.1."""
