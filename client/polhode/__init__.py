"""Earth orientation."""
