"""Several series as one message, with no forecast; and the embedded data, which are made so."""

from .join import MAX_GAP_DAYS, message_from, splice

__all__ = ["MAX_GAP_DAYS", "message_from", "splice"]
