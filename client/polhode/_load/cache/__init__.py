"""The cache directory, which processes and machines may share."""
