"""How a message gets to the client: options, the cache, local and remote sources."""
