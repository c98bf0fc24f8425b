"""The Linux wheel, and the settings that build the others."""

import platform
import sys

import pytest

from support.data import ROOT
from support.packaging import pack, run


def test_the_linux_wheel_needs_only_an_old_libc_and_the_stable_abi(tmp_path, sample):
    (tmp_path / "source").mkdir()
    (wheel,) = pack(tmp_path / "source").glob("dist/*-cp311-abi3-*.whl")
    run(
        "auditwheel",
        "repair",
        "--plat",
        f"manylinux_2_17_{platform.machine()}",
        "--wheel-dir",
        tmp_path,
        wheel,
    )
    (repaired,) = tmp_path.glob("*manylinux_2_17*.whl")
    run("abi3audit", "--strict", repaired)
    run(sys.executable, "-m", "zipfile", "-e", repaired, tmp_path / "site")
    assert not list((tmp_path / "site").glob("polhode.libs/*"))
    assert sample(tmp_path / "site")


@pytest.mark.parametrize(
    ("system", "wanted"),
    [("linux", {"manylinux_", "musllinux_"}), ("macos", {"x86_64", "arm64"}), ("windows", {"win_amd64"})],
)
def test_cibuildwheel_takes_the_settings(system, wanted):
    builds = run("cibuildwheel", "--platform", system, "--print-build-identifiers", cwd=ROOT).split()
    assert all(any(build.startswith("cp311-") and part in build for build in builds) for part in wanted)
