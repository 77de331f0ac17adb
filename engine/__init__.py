"""The exchange: typed commands in, typed events out. No I/O, clock, randomness or FIX."""
