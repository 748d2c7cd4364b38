"""Ports, and the link that keeps one open."""
