"""Bytes to text, text to tables, and tables to a graph. `reading` chooses among the formats."""
