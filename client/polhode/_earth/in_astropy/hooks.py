"""Putting polhode's transforms into astropy, and taking them out again.

astropy's graph of frames and its table of Earth orientation belong to the whole process. So the hooks go in
with the first open block and out with the last, and each call takes the Earth of the newest block.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial, wraps
from itertools import permutations
from typing import Any

from astropy.coordinates import (
    GCRS,
    ICRS,
    AltAz,
    EarthLocation,
    FunctionTransform,
    FunctionTransformWithFiniteDifference,
    HADec,
)
from astropy.coordinates import frame_transform_graph as graph
from astropy.utils import iers

from polhode_shared.errors import ArgumentError, PolhodeError

from . import transforms

# A new edge is a little shorter than the path that it stands for, so that longer paths take that leg whole.
_SHORTER = 1 / 64


@dataclass(eq=False)
class _Block:
    earth: Any
    table: Any
    thread: int
    undo: ExitStack


_open: list[_Block] = []
_lock = threading.Lock()


@contextmanager
def hooked(earth: Any) -> Iterator[None]:
    block = _Block(earth, earth.to_astropy(), threading.get_ident(), ExitStack())
    with _lock, ExitStack() as undo:
        if any(each.thread != block.thread and each.earth.id != earth.id for each in _open):
            raise ArgumentError(
                "another thread is inside in_astropy with other data, and astropy's settings are shared by "
                "all threads. Use one Earth in all of them, or use processes"
            )
        if not _open:
            _install(undo)
        undo.callback(setattr, iers.conf, "auto_download", iers.conf.auto_download)
        iers.conf.auto_download = False
        undo.enter_context(iers.earth_orientation_table.set(block.table))
        block.undo = undo.pop_all()
        _open.append(block)
    try:
        yield
    finally:
        with _lock:
            del _open[place := _open.index(block)]
            if place < len(_open):  # a newer block must restore what this one found
                _open[place].undo = block.undo
            else:
                block.undo.close()


def _install(undo: ExitStack) -> None:
    to_gcrs, from_gcrs = _astropys(ICRS, GCRS), _astropys(GCRS, ICRS)
    down, up = partial(transforms.from_icrs, to_gcrs), partial(transforms.to_icrs, from_gcrs)
    of_date = [frame for frame in transforms.GEOCENTRIC if frame is not GCRS]
    edges = [_Edge(*pair, transforms.rotated) for pair in permutations(transforms.GEOCENTRIC, 2)]
    for frame in of_date:
        edges += [_Edge(ICRS, frame, down), _Edge(frame, ICRS, up)]
    for local in (AltAz, HADec):
        edges += [
            _DifferencedEdge(ICRS, local, transforms.observed),
            _DifferencedEdge(local, ICRS, transforms.unobserved),
        ]
        for frame in of_date:
            edges += [
                _DifferencedEdge(frame, local, partial(transforms.through_icrs, up, transforms.observed)),
                _DifferencedEdge(local, frame, partial(transforms.through_icrs, transforms.unobserved, down)),
            ]
    for edge in edges:  # only now, since each has looked up astropy's own path
        edge.register(graph)
        if edge.replaces:
            undo.callback(edge.plain.register, graph)
        else:
            undo.callback(graph.remove_transform, edge.fromsys, edge.tosys, None)

    # astropy has no public hook for this method.
    plain = EarthLocation.get_gcrs_posvel

    @wraps(plain)
    def get_gcrs_posvel(self: Any, obstime: Any) -> Any:
        return _ours_or_plain(transforms.gcrs_posvel, plain, self, obstime)

    undo.callback(setattr, EarthLocation, "get_gcrs_posvel", plain)
    EarthLocation.get_gcrs_posvel = get_gcrs_posvel


def _ours_or_plain(ours: Callable[..., Any], plain: Callable[..., Any], *arguments: Any) -> Any:
    """Whatever polhode declines, times outside the data too, gets astropy's answer, warning or error."""
    for block in _open[-1:]:
        if iers.earth_orientation_table.get() is block.table:  # else the caller has chosen other data since
            with suppress(PolhodeError):
                return ours(block.earth, *arguments)
    return plain(*arguments)


def _astropys(source: type, target: type) -> Any:
    """The edge between two frames, or the chain of edges if there is none."""
    chain = graph.get_transform(source, target)
    return chain.transforms[0] if len(chain.transforms) == 1 else chain


class _Edge(FunctionTransform):  # type: ignore[misc]
    """An edge of the graph that does a transform wholly by polhode, or else wholly by astropy."""

    def __init__(self, source: type, target: type, ours: Callable[..., Any]) -> None:
        path, length = graph.find_shortest_path(source, target)
        self.ours, self.plain, self.replaces = ours, _astropys(source, target), len(path) == 2
        function = partial(_ours_or_plain, self.by_polhode, self.plain)
        super().__init__(function, source, target, priority=length - (len(path) - 2) * _SHORTER)

    def by_polhode(self, earth: Any, coordinate: Any, frame: Any) -> Any:
        return self.ours(earth, coordinate, frame)

    # `graph.impose_finite_difference_dt` must still reach the edge that this one replaces. A chain has no
    # such attribute, and so neither has the edge that stands for one.
    @property
    def finite_difference_dt(self) -> Any:
        return self.plain.finite_difference_dt

    @finite_difference_dt.setter
    def finite_difference_dt(self, step: Any) -> None:
        self.plain.finite_difference_dt = step


class _DifferencedEdge(_Edge):
    """For a transform of positions alone. astropy gets the velocities from it, as it does from its own."""

    def by_polhode(self, earth: Any, coordinate: Any, frame: Any) -> Any:
        first = self.plain if self.replaces else self.plain.transforms[0]
        ours, step = partial(self.ours, earth), first.finite_difference_dt
        differenced = FunctionTransformWithFiniteDifference(
            ours, self.fromsys, self.tosys, finite_difference_dt=step
        )
        return differenced(coordinate, frame)
