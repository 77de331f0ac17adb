"""The configuration: its schema, its files, and what the venue is built from."""
