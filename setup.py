"""The one extension module. It is optional: without a compiler, the numpy reference takes its place."""

import sysconfig
from pathlib import Path

import numpy
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FOLDERS = (Path("client/core"), Path("client/polhode/_core"))
# Fused multiply-adds would make the last bit depend on the path an epoch takes,
# and a -ffast-math from the environment would optimise the core's rounding away.
GCC_FLAGS = [
    "-O3",
    "-g0",
    "-fno-fast-math",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fno-plt",
    "-fvisibility=hidden",
]
MSVC_FLAGS = ["/O2", "/std:c11", "/fp:precise", "/volatile:ms"]
# One wheel serves every Python from 3.11 on, except the free-threaded ones, which have no stable ABI.
HAS_STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")


def files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for folder in FOLDERS for path in folder.rglob(pattern))


class Build(build_ext):
    def build_extension(self, ext: Extension) -> None:
        ext.extra_compile_args = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GCC_FLAGS
        super().build_extension(ext)


setup(
    ext_modules=[
        Extension(
            "polhode._core.compiled",
            sources=files("*.c"),
            depends=files("*.h"),
            include_dirs=[numpy.get_include()],
            define_macros=[("Py_LIMITED_API", "0x030B0000")] if HAS_STABLE_ABI else [],
            py_limited_api=HAS_STABLE_ABI,
            optional=True,
        )
    ],
    cmdclass={"build_ext": Build},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if HAS_STABLE_ABI else {},
)
