"""Liquefied-gas rail tank cars: JJG 184."""
