"""From a finished job to signed paper: its evidence, its signatures and its issues."""
