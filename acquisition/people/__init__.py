"""Who may do what: the users of an office and their sessions."""
