"""Rows from a spreadsheet, as cells of the worksheet. Nothing here writes."""
