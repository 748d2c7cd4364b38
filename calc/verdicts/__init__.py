"""What a result is worth: its verdict, and the slips that put it in doubt."""
