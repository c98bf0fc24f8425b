"""The methods of `Earth`, as base classes."""
