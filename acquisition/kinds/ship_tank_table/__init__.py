"""A ship's existing capacity table, as a job file."""
