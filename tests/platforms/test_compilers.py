"""The C code with other compilers, for other systems and on another processor."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

from support.data import ROOT
from support.packaging import run

ZIG = [sys.executable, "-m", "ziglang", "cc"]
PLAIN = ["-std=c11", "-pedantic-errors", "-Werror=vla", "-DPOLHODE_PLAIN_C"]
C_FILES = [path for folder in ("core", "polhode") for path in (ROOT / "client" / folder).rglob("*.[ch]")]
CORE = sorted((ROOT / "client/core").rglob("*.c"))
# The first bytes of an object file: the machine in COFF, and the magic number and processor in Mach-O.
OBJECT_STARTS = {
    "x86_64-windows-gnu": "6486",
    "aarch64-windows-gnu": "64aa",
    "x86_64-macos": "cffaedfe07000001",
    "aarch64-macos": "cffaedfe0c000001",
}


def test_one_header_holds_every_extension():
    extension = r"__(attribute|builtin|atomic|int128|asm)|_Pragma|#\s*pragma (?!once)|typeof|intrin\.h|M_PI"
    assert [path.name for path in C_FILES if re.search(extension, path.read_text())] == ["portable.h"]


@pytest.mark.parametrize("flags", [[], PLAIN], ids=["extensions", "plain"])
@pytest.mark.parametrize("target", OBJECT_STARTS)
def test_the_core_compiles(target, flags, tmp_path):
    assert CORE
    for source in CORE:
        run(
            *ZIG, "-target", target, "-O1", "-Wall", "-Werror", *flags, "-c", source, "-o", tmp_path / "out.o"
        )
        assert (tmp_path / "out.o").read_bytes()[:8].hex().startswith(OBJECT_STARTS[target])


# tcc has none of the extensions and chooses the plain path itself, as Microsoft's compiler does.
# It also lacks complex numbers, which only numpy's header names.
@pytest.mark.parametrize(
    ("compiler", "flags"), [("gcc", "-std=c11 -DPOLHODE_PLAIN_C"), ("tcc", "-std=c11 -D_Complex=")]
)
def test_plain_c_gives_the_same_bits(compiler, flags, build, sample):
    np.testing.assert_equal(sample(build(compiler, flags)), sample())


def test_arm64_gives_the_same_bits(build, sample):
    system = Path(sys.prefix, "arm64")
    assert system.exists(), "`make platforms` puts a Python for arm64 there"
    (headers,) = system.glob("usr/include/python3*")
    folder = build(" ".join([*ZIG, "-target", "aarch64-linux-gnu"]), f"-I{headers} -I{headers.parent}")
    python = ["qemu-aarch64", "-L", system, system / "usr/bin/python3"]
    np.testing.assert_equal(sample(folder, python, beside=[system / "site"]), sample())
