"""A job's history in a technician's words, for the page and for the printed record."""
