"""Query strings. Whatever is wrong with one is reported under the name of the parameter."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from polhode import Earth, Time
from polhode._output.choices import check_scale
from polhode._output.coverage import check_covered
from polhode_shared.errors import ArgumentError, OutOfRangeError
from polhode_shared.files.safe_text import printable

_LONGEST_VALUE = 100
_SWITCH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
# A + that was not written as %2B arrives as a space.
_LOST_PLUS = re.compile(r"(:\d\d(?:[.,]\d*)?) (?=\d\d(?::?\d\d)?$)")


class BadParameter(Exception):
    def __init__(self, name: str, reason: str) -> None:
        self.name = printable(name[:_LONGEST_VALUE])
        super().__init__(f"{self.name}: {printable(reason)}")


@contextmanager
def blaming(name: str) -> Iterator[None]:
    try:
        yield
    except (ArgumentError, OutOfRangeError) as error:
        raise BadParameter(name, str(error)) from None


class QueryString:
    """An empty value counts as none, since that is what a form sends for a blank field."""

    def __init__(self, pairs: Iterable[tuple[str, str]], known: Sequence[str], **defaults: str) -> None:
        self._defaults = defaults
        self._values: dict[str, str] = {}
        for name, value in pairs:
            if name not in known:
                raise BadParameter(name, f"unknown parameter; here there are {', '.join(known) or 'none'}")
            if name in self._values:
                raise BadParameter(name, "given twice; give it once")
            if len(value) > _LONGEST_VALUE:
                raise BadParameter(name, f"longer than {_LONGEST_VALUE} characters")
            self._values[name] = value.strip()

    def text(self, name: str, default: str = "") -> str:
        return self._values.get(name) or self._defaults.get(name, default)

    def choice(self, name: str, choices: Sequence[str], default: str) -> str:
        value = self.text(name, default).lower()
        if value not in choices:
            raise BadParameter(name, f"{self.text(name)!r} is not one of {', '.join(choices)}")
        return value

    def switch(self, name: str, default: bool) -> bool:
        return _SWITCH[self.choice(name, tuple(_SWITCH), str(default))]

    def time(self, name: str) -> Time:
        """On the scale that the text or `scale` names. The server's clock if there is none."""
        with blaming("scale"):
            scale = check_scale(self.text("scale")) if self.text("scale") else None
        text = _LOST_PLUS.sub(r"\1+", self.text(name, "now"))
        with blaming(name):
            time = Time.now() if text.lower() == "now" else Time(text, scale)
            if time.iso == "NaT":
                raise ArgumentError("give a time such as 2024-03-01T06:00:00")
        return time

    def epoch(self, name: str, earth: Earth) -> Time:
        """A time that the message covers."""
        time = self.time(name)
        with blaming(name):
            check_covered(earth, time, "this server's")
            return time.to(self.text("scale", time.scale), earth)
