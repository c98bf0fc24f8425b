"""What the caller asked for: the source, the options, and how old is too old."""
