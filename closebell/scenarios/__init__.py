"""Scenario files: reading them, and playing them against a venue."""
