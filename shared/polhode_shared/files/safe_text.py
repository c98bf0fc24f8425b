"""Making outside text safe to show."""

import re


def printable(text: str) -> str:
    """One line with no control characters, so that it cannot steer a terminal or forge a log entry."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def redact(url: str) -> str:
    """A URL without its user name and password."""
    return re.sub(r"(?<=://)[^/]*@", "", url)


def shown(url: str) -> str:
    """A URL fit for a log: also without its query, which may hold a token."""
    return re.sub(r"\?[^\s,]+", "?...", redact(url))
