"""The documents of JJG 702, shared by its two methods."""
