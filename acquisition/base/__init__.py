"""What everything else stands on: the clock, errors, input models, and files on the disk."""
