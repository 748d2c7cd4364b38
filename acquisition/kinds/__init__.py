"""One folder for each kind of job. Its kind.py gives the `Kind` that says all about it."""
