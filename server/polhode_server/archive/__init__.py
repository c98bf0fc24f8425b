"""The data directory: messages, copies of the upstreams, reports and the static tree."""

from .messages import Archive, by_date, expired, holds, remove_unlisted_parts, write_if_changed

__all__ = ["Archive", "by_date", "expired", "holds", "remove_unlisted_parts", "write_if_changed"]
