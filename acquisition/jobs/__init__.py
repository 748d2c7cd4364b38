"""What every kind of job shares: its fold over the log, its steps, and the audit of its instruments."""
