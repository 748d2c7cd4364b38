"""Simulated instruments on real ports, in front of a physical world with a known truth."""
