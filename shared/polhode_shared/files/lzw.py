"""The LZW stream of Unix compress (.Z). The unlzw3 package reads it too, but with no bound on its output."""

from __future__ import annotations

MAX_PACKED_BYTES = 8 * 2**20  # bounds the time; C04 from 1962 packs to 1.3 MB
_CLEAR = 256
_FIRST_WIDTH = 9


def expand(data: bytes, max_bytes: int) -> bytes:
    """The content, or as much as it takes to exceed `max_bytes`. Raises `ValueError` if damaged."""
    if not 3 <= len(data) <= MAX_PACKED_BYTES or not _FIRST_WIDTH <= data[2] & 0x7F <= 16:
        raise ValueError("bad header or size")
    max_width, can_clear = data[2] & 0x1F, bool(data[2] & 0x80)
    words = [bytes([byte]) for byte in range(256)] + [b""] * can_clear
    fixed, width, position = len(words), _FIRST_WIDTH, 3
    content, previous = bytearray(), b""
    while position < len(data) and len(content) <= max_bytes:
        # Codes come in groups of eight; a change of width discards the rest of a group.
        group = data[position : position + width]
        position += width
        bits = int.from_bytes(group, "little")
        for shift in range(0, 8 * len(group) - width + 1, width):
            code = bits >> shift & (1 << width) - 1
            if can_clear and code == _CLEAR:
                del words[fixed:]
                width, previous = _FIRST_WIDTH, b""
                break
            if code > len(words) or (code == len(words) and not previous):
                raise ValueError("a code is used before it is defined")
            word = words[code] if code < len(words) else previous + previous[:1]
            if previous and len(words) < 1 << max_width:
                words.append(previous + word[:1])
            content += word
            previous = word
            if len(words) == 1 << width and width < max_width:
                width += 1
                break
    return bytes(content)
