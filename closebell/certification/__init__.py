"""Puts a broker's own FIX client through a script, and hands back the evidence."""
