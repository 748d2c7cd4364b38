"""The `tankside` command, one module for each subcommand."""
