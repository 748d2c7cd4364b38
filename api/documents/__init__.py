"""Records, certificates and tables, as PDF and spreadsheets."""
