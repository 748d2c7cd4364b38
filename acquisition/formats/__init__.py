"""Files as people save them: text, TOML and tables."""
