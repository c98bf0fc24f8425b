"""Bytes in and out: atomic writes, unpacking, outside text made safe, and the bounded download."""
