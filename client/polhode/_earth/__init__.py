"""`Earth`, and what its methods take and give. Nothing here does I/O."""

from .earth import Earth, _restore

__all__ = ["Earth", "_restore"]  # pickles of an Earth name `_restore` here
