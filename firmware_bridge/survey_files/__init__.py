"""Total stations' files as points. Text goes in; nothing here opens a file."""
