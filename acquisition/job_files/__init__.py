"""Job files: a whole job as TOML and tables, evaluated with no service running."""
