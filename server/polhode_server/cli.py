"""The `polhode-server` command."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from polhode_shared import command_line
from polhode_shared.errors import PolhodeError

_EXTRA_MODULES = ("aiohttp", "apscheduler", "prometheus_client", "scipy", "threadpoolctl")
_OWN_COMMANDS = ("run", "build", "publish", "keygen")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # The matrices are small, and one thread gives the same sums on any number of cores.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    if words[:1] == ["run"]:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # until the event loop takes over
    return command_line.run("polhode-server", lambda: _run(words))


def _run(words: Sequence[str]) -> int:
    try:
        args = _parser(words).parse_args(words)
        if args.command in _OWN_COMMANDS:
            from . import commands  # noqa: PLC0415 - needs the optional server extra

            args.run = getattr(commands, args.command)
        return int(args.run(args) or 0)
    except ModuleNotFoundError as error:
        if error.name not in _EXTRA_MODULES:
            raise
        raise PolhodeError(
            f"{error.name} is not installed. In a checkout, run pip install '.[server]'"
        ) from None


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = command_line.Parser(
        prog="polhode-server", description="Assemble and serve Earth orientation messages."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")

    run = command("run", "serve the message, and keep it up to date")
    run.add_argument("--host", help="the address to listen on (default 127.0.0.1)")
    run.add_argument("--port", type=_port, metavar="N", help="default 8642; 0 takes any free port")
    run.add_argument("--publish-dir", type=Path, metavar="DIR", help="write a static mirror after each run")
    run.add_argument("--log-format", choices=("text", "json"), help="default text")

    build = command("build", "assemble one message, and print its id")
    sources = build.add_mutually_exclusive_group()
    sources.add_argument(
        "--input", nargs="+", action="extend", type=Path, metavar="FILE", help="use these files and no clock"
    )
    build.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="the file to write")
    build.add_argument(
        "--method", choices=("combine", "splice"), help="default combine, and splice for the embedded data"
    )

    publish = command("publish", "write a static tree that makes any web server a mirror")
    publish.add_argument("directory", type=Path, metavar="DIR")

    for each in (run, sources, publish):
        each.add_argument("--config", type=Path, metavar="FILE", help="without one, the embedded IERS data")
    for each in (run, publish):
        each.add_argument("--data-dir", type=Path, metavar="DIR", help="for the archive and upstream copies")
    for each in (run, build, publish):
        each.add_argument(
            "--key", type=Path, action="append", metavar="FILE", help="a signing key; repeatable"
        )

    keygen = command("keygen", "make a signing key, and print its public half")
    keygen.add_argument("file", type=Path, nargs="?", default="polhode.key", help="default polhode.key")
    keygen.add_argument("--show", action="store_true", help="print the public half of an existing key")

    if not any(word in _OWN_COMMANDS for word in words[:1]):  # spares the others its imports
        from . import hindcast  # noqa: PLC0415 - needs the optional server extra

        hindcast.add_command(commands)
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        print(f"polhode-server {version('polhode')}")
        parser.exit()


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= 65_535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to 65535")
    return int(text)
