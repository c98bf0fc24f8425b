"""Several series as one message, with no forecast; and the embedded data, which are made so."""

from .files import given_harmonics, message_from, spliced
from .history import lost_history
from .join import splice

__all__ = ["given_harmonics", "lost_history", "message_from", "splice", "spliced"]
