"""The drivers that are written as code. A module lists its own in `DRIVERS`."""
