"""Readings, the repeat check, voids, and the audit of the instruments behind them."""
