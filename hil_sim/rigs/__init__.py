"""Whole set-ups: a world, its instruments, and the truth that a job should find."""
