"""The server's settings: its sources, which `load` can read too, and what only a server needs."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import platformdirs

from polhode_shared.sources import configuration, values
from polhode_shared.sources.recipe import Recipe
from polhode_shared.units import DAY_S
from polhode_shared.writers import WRITERS

LOG_FORMATS = ("text", "json")


@dataclass(frozen=True)
class Config(Recipe):
    host: str = "127.0.0.1"
    port: int = 8642
    data_dir: Path = field(default_factory=lambda: platformdirs.user_state_path("polhode-server"))
    retention_s: float = 730.0 * DAY_S
    signing_keys: tuple[Path, ...] = ()
    publish_dir: Path | None = None
    formats: tuple[str, ...] = tuple(WRITERS)
    log_format: str = "text"

    def paths(self) -> tuple[Path, ...]:
        """The files and directories that a run uses."""
        ca_files = (each.ca_file for each in self.upstreams)
        return tuple(filter(None, (self.data_dir, self.publish_dir, *self.local_files, *ca_files)))


def load(path: Path | None) -> Config:
    """The settings in a file, or the defaults."""
    if path is None:
        return Config(**vars(configuration.parse({}, Path())[0]))
    in_folder = partial(values.path, path.absolute().parent)
    of_server: configuration.Readers = {
        "host": ("host", values.text),
        "port": ("port", values.port),
        "data_dir": ("data_dir", in_folder),
        "retention": ("retention_s", partial(values.limit, "forever")),
        "signing_keys": ("signing_keys", partial(values.one_or_more, in_folder)),
        "publish_dir": ("publish_dir", in_folder),
        "formats": ("formats", _formats),
        "log_format": ("log_format", partial(values.choice, LOG_FORMATS)),
    }
    recipe, settings = configuration.read(path, of_server)
    return Config(**vars(recipe), **settings)


def _formats(value: Any) -> tuple[str, ...]:
    return () if value == [] else values.one_or_more(partial(values.choice, tuple(WRITERS)), value)
