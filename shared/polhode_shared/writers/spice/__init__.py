"""The Earth's orientation as a binary kernel for SPICE."""
