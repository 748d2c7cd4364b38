"""Looking after a station that is left alone: backups, the disk, the clock, and what is wrong."""
