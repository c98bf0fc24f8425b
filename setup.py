"""The C kernel. It is optional: without a compiler the numpy twin takes its place."""

import numpy
from setuptools import Extension, setup

KERNEL = "client/polhode/_kernel"

setup(
    ext_modules=[
        Extension(
            "polhode._kernel.compiled",
            sources=[f"{KERNEL}/module.c", f"{KERNEL}/evaluate.c"],
            depends=[f"{KERNEL}/evaluate.h", f"{KERNEL}/lanes.h"],
            include_dirs=[numpy.get_include()],
            define_macros=[("Py_LIMITED_API", "0x030B0000")],
            # Fused multiply-adds would make the last bit depend on the path an epoch takes.
            extra_compile_args=[
                "-O3",
                "-g0",
                "-ffp-contract=off",
                "-fno-math-errno",
                "-fno-trapping-math",
                "-fvisibility=hidden",
            ],
            py_limited_api=True,
            optional=True,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
