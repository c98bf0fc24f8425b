"""The data directory: messages, copies of the upstreams, reports and the static tree."""

from polhode_shared.files.atomic import holds, write_if_changed

from .messages import Archive, by_date, expired, remove_unlisted_parts

__all__ = ["Archive", "by_date", "expired", "holds", "remove_unlisted_parts", "write_if_changed"]
