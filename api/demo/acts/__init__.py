"""One module for each kind of job that the demo plays."""
