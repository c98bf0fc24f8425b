"""The C library, built and installed by CMake, and programs that answer requests with it.

A request is a line: the call, four quoted texts and fourteen numbers. "-" is an absent text.

    load "SOURCE" "KEYS" "CACHE" "CA_FILE" timeout_s max_age_s offline 0 ...    ->  status id message
    matrix "TIME" "NAME" "NAME" "-" flags NUMBER ...                            ->  status result ...

The names and numbers are those of a conformance case. Each float of a result comes as 16 hex digits.
"""

import os
import struct
import subprocess
from contextlib import contextmanager
from typing import NamedTuple

from filelock import FileLock

from . import conformance
from .data import ROOT
from .packaging import run

PROGRAMS = ROOT / "tests/platforms/bindings"
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
_VARIANTS = {
    "release": [],
    "sanitized": ["-DCMAKE_BUILD_TYPE=None", f"-DCMAKE_C_FLAGS={' '.join(SANITIZERS)}"],
    "static-without-curl": ["-DCMAKE_BUILD_TYPE=None", "-DBUILD_SHARED_LIBS=OFF", "-DPOLHODE_CURL=OFF"],
}


class Installed:
    """A variant of the library under a scratch prefix. Processes share one build, which is kept in build/."""

    def __init__(self, variant, prefix):
        self.prefix, self._flags = prefix, SANITIZERS * (variant == "sanitized")
        build = ROOT / "build" / f"c-{variant}"
        build.mkdir(parents=True, exist_ok=True)
        options = ["-DPOLHODE_WERROR=ON", "-DCMAKE_INSTALL_LIBDIR=lib", *_VARIANTS[variant]]
        with FileLock(build / "lock"):
            run("cmake", "-S", ROOT / "client/c", "-B", build, *options)
            run("cmake", "--build", build)
            run("cmake", "--install", build, "--prefix", prefix)
        paths = {"PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig", "LD_LIBRARY_PATH": f"{prefix}/lib"}
        self.environment = os.environ | paths

    def _pkg_config(self, *options):
        return run("pkg-config", *options, "polhode", env=self.environment).split()

    def compile(self, source):
        """The program of a C or Fortran file."""
        program = self.prefix / source.name.replace(".", "-")
        compiler = ["gcc", "-std=c11", "-D_DEFAULT_SOURCE", "-pthread", *self._pkg_config("--cflags")]
        if source.suffix == ".f90":
            # gfortran 12 takes the length of a text that is not allocated for an uninitialised variable.
            checks = ["-std=f2018", "-fcheck=all,no-array-temps", "-Wno-maybe-uninitialized"]
            compiler = ["gfortran", "-Wall", *checks, *self._pkg_config("--variable=fortran_module")]
        else:
            compiler += ["-Wall", "-pedantic"]
        libraries = [*self._pkg_config("--libs"), f"-Wl,-rpath,{self.prefix}/lib"]
        run(*compiler, "-Werror", *self._flags, source, *libraries, "-o", program, cwd=self.prefix)
        return program


class Loaded(NamedTuple):
    status: str
    id: str
    message: str


class Driver:
    def __init__(self, process):
        self._process = process

    def _ask(self, call, texts, numbers):
        quoted = (f'"{"-" if text is None else text}"' for text in [*texts, *[None] * 4][:4])
        print(call, *quoted, *[*numbers, *[0] * 14][:14], file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        assert line, "the program crashed"
        status, _, rest = line.strip().partition(" ")
        return conformance.STATUSES[int(status)], rest

    def load(self, source, keys=None, cache=None, ca_file=None, timeout_s=0, max_age_s=0, offline=False):
        status, rest = self._ask("load", [source, keys, cache, ca_file], [timeout_s, max_age_s, int(offline)])
        return Loaded(status, *rest.partition(" ")[::2])

    def call(self, call, time, names=(), numbers=(), harmonics=None, **_):
        """The status and result of a call on the message that was loaded last."""
        status, rest = self._ask(call, [time, *names], [{None: 0, True: 1, False: 2}[harmonics], *numbers])
        if status not in ("ok", "unknown_leaps"):
            return status, []
        words = rest.split()
        return status, words if call == "time" else [struct.unpack(">d", bytes.fromhex(w))[0] for w in words]

    def answer(self, case):
        loaded = self.load(conformance.path_of(case), case.get("keys"))
        if case["call"] == "load":
            return loaded.status, [loaded.id] * (loaded.status == "ok")
        return self.call(**case)


@contextmanager
def driver(*command):
    """A running program. It must end well, so under the sanitizers it must have freed everything."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, errors="replace", **pipes) as process:
        yield Driver(process)
    assert process.returncode == 0
