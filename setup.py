"""The compiled modules. They are optional: without a compiler their numpy twins take their place."""

from pathlib import Path

import numpy
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CLIENT = Path("client")
# Fused multiply-adds would make the last bit depend on the path an epoch takes,
# and a -ffast-math from the environment would optimise the kernel's rounding away.
GCC_FLAGS = [
    "-O3",
    "-g0",
    "-fno-fast-math",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fvisibility=hidden",
]
MSVC_FLAGS = ["/O2", "/std:c11", "/fp:precise", "/volatile:ms"]


def extension(folder: Path) -> Extension:
    """The C files beside and below a module.c are that package's module `compiled`."""
    return Extension(
        ".".join([*folder.relative_to(CLIENT).parts, "compiled"]),
        sources=sorted(path.as_posix() for path in folder.rglob("*.c")),
        depends=sorted(path.as_posix() for path in CLIENT.rglob("*.h")),
        include_dirs=[numpy.get_include()],
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        py_limited_api=True,
        optional=True,
    )


class Build(build_ext):
    def build_extension(self, ext: Extension) -> None:
        ext.extra_compile_args = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GCC_FLAGS
        super().build_extension(ext)


setup(
    ext_modules=[extension(path.parent) for path in sorted(CLIENT.rglob("module.c"))],
    cmdclass={"build_ext": Build},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
