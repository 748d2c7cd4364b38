"""Whether the calendar clock can be trusted, now and when an entry was made."""
