"""Records and formats that drivers and survey files share. No input or output."""
