"""Making outside text safe to show."""

import re

# A login ends at the last @ before the path or query. If what follows the colon there is no port,
# it is a password with an unescaped / ? or #, which must not be shown either.
_LOGIN = r"(?<=://)(?:[^/?#]*@|[^/?#:\[]*:(?!\d*(?:[/?#,\s]|$))\S*@)"


def printable(text: str) -> str:
    """One line with no control characters, so that it cannot steer a terminal or forge a log entry."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def redact(url: str) -> str:
    """A URL without its user name and password."""
    return re.sub(_LOGIN, "", url)


def shown(url: str) -> str:
    """A URL fit for a log: also without its query, which may hold a token."""
    return re.sub(r"\?[^\s,]+", "?...", redact(url))
