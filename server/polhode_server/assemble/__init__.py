"""The one run that fetches, assembles and publishes."""
