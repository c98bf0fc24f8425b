"""The installed C library and Fortran module: conformance, symbols, and the examples of the manual."""

import re
import subprocess

import pytest

import polhode
from support import conformance
from support.c_library import PROGRAMS, Installed, driver
from support.data import ROOT
from support.packaging import run

RECENT = conformance.FOLDER / "recent.polhode"
EXAMPLES = ROOT / "client/c/examples"
PAGE = (ROOT / "docs/c-and-fortran.md").read_text()


def differences(program):
    with driver(program) as running:
        return conformance.differences(running.answer)


@pytest.mark.parametrize("source", ["driver.c", "driver.f90"])
def test_the_conformance_set_gives_the_same_bits(release, source):
    assert differences(release.compile(PROGRAMS / source)) == []


def test_the_conformance_set_passes_under_the_sanitizers(sanitized_driver):
    assert differences(sanitized_driver) == []


def test_arrays_threads_and_bad_arguments_in_c(sanitized):
    assert run(sanitized.compile(PROGRAMS / "arrays.c"), RECENT) == ""


def test_shapes_and_clocks_in_fortran(release):
    assert run(release.compile(PROGRAMS / "arrays.f90"), RECENT) == ""


def test_the_library_exports_its_header_and_nothing_else(release):
    declared = re.findall(
        r"\b(polhode_\w+)\((?:const|polhode_)", (release.prefix / "include/polhode.h").read_text()
    )
    exported = run("nm", "-D", "--defined-only", "-j", release.prefix / "lib/libpolhode.so").split()
    assert sorted(exported) == sorted(declared)


def test_a_static_library_without_curl_reads_files_and_keeps_its_prefix(tmp_path):
    library = Installed("static-without-curl", tmp_path)
    symbols = run("nm", "-g", "--defined-only", "-j", tmp_path / "lib/libpolhode.a").split()
    assert [name for name in symbols if not name.startswith("polhode_") and not name.endswith(":")] == []
    program = library.compile(PROGRAMS / "driver.c")
    assert "curl" not in run("readelf", "-d", program)
    with driver(program) as running:
        assert running.load(RECENT).status == "ok"
        assert "without libcurl" in running.load("http://127.0.0.1:0/").message


def test_every_package_has_one_version():
    for path, pattern in (
        ("c/CMakeLists.txt", r"polhode VERSION (\S+)"),
        ("js/package.json", r'"version": "(.*)"'),
    ):
        assert re.search(pattern, (ROOT / "client" / path).read_text())[1] == polhode.__version__


@pytest.mark.parametrize(("language", "name"), [("c", "matrix.c"), ("fortran", "station.f90")])
def test_the_page_shows_the_examples_as_they_are(language, name):
    assert f"```{language}\n{(EXAMPLES / name).read_text()}```" in PAGE


def test_the_pages_commands_build_the_examples_and_print_what_it_shows(release, tmp_path):
    (tmp_path / "client").symlink_to(ROOT / "client")
    steps = re.findall(r"^```sh\n((?:(?!```).)*)```\n\n```output\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE)
    assert len(steps) == 3
    environment = release.environment | {"CMAKE_PREFIX_PATH": str(release.prefix)}
    for commands, shown in steps:
        assert run("bash", "-e", "-c", commands, cwd=tmp_path, env=environment).split() == shown.split()


def test_an_example_reports_a_missing_file(release):
    done = subprocess.run([release.compile(EXAMPLES / "matrix.c"), "absent"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "cannot read absent: No such file or directory\n")
