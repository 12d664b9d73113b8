"""The way in for any kind of table, and its layouts for the core."""
