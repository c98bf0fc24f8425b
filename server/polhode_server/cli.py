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
        prog="polhode-server",
        description="Turn published Earth orientation data into one small file, the message, and serve it.",
        epilog="Run polhode-server COMMAND --help for a command's options.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, text: str, more: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}. {more}")

    run = command("run", "serve the message, and keep it up to date", "Prints its URL once it listens.")
    run.add_argument("--host", metavar="ADDRESS", help="the address to listen on (default 127.0.0.1)")
    run.add_argument("--port", type=_port, metavar="N", help="the port (default 8642); 0 takes any free one")
    run.add_argument("--publish-dir", type=Path, metavar="DIR", help="also keep a static mirror in DIR")
    run.add_argument("--log-format", choices=("text", "json"), help="the form of the log (default text)")

    build = command("build", "make one message, and write it to a file", "Prints the message's id.")
    sources = build.add_mutually_exclusive_group()
    sources.add_argument(
        "--input",
        nargs="+",
        action="extend",
        type=Path,
        metavar="FILE",
        help="make it from these files alone",
    )
    build.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="the file to write")
    build.add_argument(
        "--method",
        choices=("combine", "splice"),
        help="combine the inputs and forecast (the default), or splice their published values "
        "(the default with no --input or --config)",
    )

    publish = command(
        "publish",
        "fetch the data once, and write a mirror for any static web server",
        "A mirror that is already in DIR keeps its archive. It also keeps its message, if the new one would "
        "lose observations. Prints the message's id.",
    )
    publish.add_argument(
        "directory", type=Path, metavar="DIR", help="the directory to write or bring up to date"
    )

    for each in (run, sources, publish):
        each.add_argument(
            "--config",
            type=Path,
            metavar="FILE",
            help="a TOML file that lists the sources; without one, the installed IERS files are used "
            'as they are. For current data, write include = "live" in it',
        )
    for each in (run, publish):
        each.add_argument(
            "--data-dir",
            type=Path,
            metavar="DIR",
            help="where to keep past messages and downloaded files (default: in the user's state directory)",
        )
    for each in (run, build, publish):
        each.add_argument(
            "--key", type=Path, action="append", metavar="FILE", help="sign with this key; repeat for several"
        )

    keygen = command("keygen", "make a signing key", "Prints the public key, which clients need.")
    keygen.add_argument(
        "file",
        type=Path,
        nargs="?",
        default="polhode.key",
        metavar="FILE",
        help="the private key's file (default polhode.key)",
    )
    keygen.add_argument("--show", action="store_true", help="make no key, and print the public key of FILE")

    if not any(word in _OWN_COMMANDS for word in words[:1]):  # spares the others their imports
        from . import fit_harmonics, hindcast  # noqa: PLC0415 - needs the optional server extra

        fit_harmonics.add_command(commands)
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
