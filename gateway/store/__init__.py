"""The SQLite store: a journal of batches, and tables that index it."""
