"""The evidence and the work: log, polling, instrument register, jobs and job files."""
