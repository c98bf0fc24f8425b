"""A static tree's index.html. It depends on the tree alone, so it changes only when the tree does."""

from __future__ import annotations

import json
from base64 import b64encode
from datetime import UTC, datetime
from hashlib import sha256
from html import escape
from pathlib import Path
from string import Template

from polhode_shared import codec
from polhode_shared.codec import protocol, signing
from polhode_shared.units import SECOND_NS, ns_to_date
from polhode_shared.writers import WRITERS

from .messages import observed_span_ns

FILE_NAME = "index.html"
MESSAGE_DESCRIPTION = "The message itself, which holds all the data. Polhode's own libraries read it."

_FOLDER = Path(__file__).parent / "page"
_OWN_MARK = b'<meta name="generator" content="polhode-server">'
_PROTOCOL_FILES = {
    protocol.MESSAGE: MESSAGE_DESCRIPTION,
    protocol.HEAD: "The message's table of contents. Clients poll it, and fetch only the parts that changed.",
    protocol.INDEX: "The id and date of each message in the archive.",
}


def may_write(root: Path) -> bool:
    """An index page that someone else wrote is left alone."""
    return not (root / FILE_NAME).exists() or _OWN_MARK in (root / FILE_NAME).read_bytes()


def render(root: Path) -> bytes:
    data = (root / protocol.MESSAGE).read_bytes()
    message, keys = (
        codec.decode(data, str(root)),
        list(map(signing.public_text, codec.read_head(data).signers)),
    )
    table, observed_ns = message.rotation, observed_span_ns(message)
    exports = {each.file_name: each.description for each in WRITERS.values()}
    files = _PROTOCOL_FILES | {name: text for name, text in exports.items() if (root / name).exists()}
    texts = {
        "id": message.id,
        "made": f"{datetime.fromtimestamp(message.provenance.made_unix_s, UTC):%Y-%m-%d %H:%M} UTC",
        "observed": ns_to_date(observed_ns[-1]) if observed_ns else "none",
        "observed_unix_s": str(observed_ns[-1] // SECOND_NS) if observed_ns else "",
        "first": ns_to_date(table.tai_ns[0]),
        "last": ns_to_date(table.tai_ns[-1]),
        "keys": "\n".join(keys) or "none: the messages are not signed",
        "key_argument": f", keys={json.dumps(keys)}" if keys else "",
        "key_variable": f"\nexport POLHODE_KEYS={','.join(keys)}" if keys else "",
    }
    script, style, page = ((_FOLDER / f"index.{kind}").read_text("utf-8") for kind in ("js", "css", "html"))
    markup = {
        "files": "\n".join(
            f'<dt><a href="{escape(name)}">{escape(name)}</a></dt><dd>{escape(text)}</dd>'
            for name, text in files.items()
        ),
        "policy": f"script-src {_source(script)}; style-src {_source(style)}",
        "script": script,
        "style": style,
    }
    return Template(page).substitute({name: escape(text) for name, text in texts.items()} | markup).encode()


def _source(text: str) -> str:
    """How a content security policy names an inline script or style."""
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
