"""Write docs/api.md from the docstrings. With --check, fail if the page is out of date."""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import griffe

import polhode
from polhode import ners, relativity

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
INTRODUCTION = """# API reference

These names are the whole public surface of the Python library. Everything else is private, and may change.
The page is made from the docstrings by `make reference`, so `help()` shows the same text."""
FIRST = ("load", "load_async", "follow", "constant", "Earth", "Eop", "Time")  # in the order of first use
TITLES = {
    "parameters": "Arguments",
    "other parameters": "Keyword arguments",
    "attributes": "Attributes",
    "raises": "Raises",
    "warns": "Warns",
}
TESTED = "<!-- tested in tests/end_to_end/test_reference.py -->"
LINE_WIDTH = 100


def module_entries(module: ModuleType) -> Iterator[str]:
    names = sorted((name for name in module.__all__ if callable(getattr(module, name))), key=place(module))
    yield f"## {module.__name__}"
    yield from paragraphs(module)
    yield ", ".join(f"[{name}](#{anchor(module.__name__ + name)})" for name in names)
    for name in names:
        value = getattr(module, name)
        yield from entry("###", f"{module.__name__}.{name}", value)
        if members := members_of(value):
            yield ", ".join(f"[{part}](#{anchor(name + part)})" for part in members)
        for part, member in members.items():
            yield from entry("####", f"{name}.{part}", member)


def place(module: ModuleType) -> Any:
    """The names that a newcomer needs come first, and the errors last."""

    def key(name: str) -> tuple[int, bool, str]:
        return (*FIRST, name).index(name), is_error(getattr(module, name)), name

    return key


def is_error(value: Any) -> bool:
    return inspect.isclass(value) and issubclass(value, BaseException)


def is_result(value: Any) -> bool:
    """Whether it is a class that users are given and never call, as its examples show."""
    return inspect.isclass(value) and f"{value.__name__}(" not in (value.__doc__ or "")


def members_of(value: Any) -> dict[str, Any]:
    """The methods and properties of a class that it has not inherited from Python's own."""
    if not inspect.isclass(value):
        return {}
    return {
        name: member
        for name, member in inspect.getmembers(value)
        if not (name.startswith("_") or hasattr(Exception, name) or hasattr(tuple, name))
        and (inspect.isroutine(member) or isinstance(member, property))
    }


def anchor(text: str) -> str:
    return text.replace(".", "").lower()


def entry(level: str, name: str, value: Any) -> Iterator[str]:
    yield f"{level} {name}"
    if is_error(value):
        yield f"A kind of {' and of '.join(f'`{base.__name__}`' for base in value.__bases__)}."
    elif callable(value) and not is_result(value):
        yield f"```text\n{signature(name, value)}\n```"
    yield from paragraphs(value)


def signature(name: str, value: Any) -> str:
    """Without the types, which the text below it gives in words."""
    parameters = inspect.signature(value).parameters.values()
    shown = [one.replace(annotation=one.empty) for one in parameters if not re.match("self$|_", one.name)]
    arguments = str(inspect.Signature(shown))[1:-1]
    start = f"{'async ' * inspect.iscoroutinefunction(value)}{name}("
    lines = re.findall(rf"(.{{1,{LINE_WIDTH - len(start)}}}(?:,|$)) ?", arguments)
    return start + f"\n{' ' * len(start)}".join(lines) + ")"


def paragraphs(value: Any) -> Iterator[str]:
    docstring = griffe.Docstring(inspect.getdoc(value) or "")
    options = {"warnings": False, "returns_multiple_items": False, "returns_named_value": False}
    for section in docstring.parse("google", trim_doctest_flags=True, **options):
        kind = section.kind.value
        if kind == "text":
            yield section.value
        elif kind == "examples":
            for part, text in section.value:
                yield text if part.value == "text" else f"{TESTED}\n```pycon\n{text}\n```"
        elif kind == "admonition":
            yield f"**{section.title}:** {one_line(section.value.description)}"
        elif kind in ("returns", "yields"):
            yield f"**{kind.title()}:** {' '.join(one_line(item.description) for item in section.value)}"
        else:
            yield f"**{TITLES[kind]}**"
            yield "\n".join(
                f"- `{getattr(item, 'name', item.annotation)}`: {one_line(item.description)}"
                for item in section.value
            )


def one_line(text: str) -> str:
    """A list inside it keeps a line for each item."""
    return "\n    - ".join(" ".join(item.split()) for item in re.split(r"\n\s*- ", text))


def main() -> None:
    parts = [part for module in (polhode, relativity, ners) for part in module_entries(module)]
    text = "\n\n".join([INTRODUCTION, *parts]) + "\n"
    if "--check" not in sys.argv:
        PAGE.write_text(text, encoding="utf-8")
    elif PAGE.read_text(encoding="utf-8") != text:
        sys.exit("docs/api.md does not match the docstrings. Run `make reference`, and commit the result.")


if __name__ == "__main__":
    main()
