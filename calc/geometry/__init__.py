"""Closed triangle meshes, and the exact volume under a tilted plane."""
