#!/usr/bin/env bash
# Put the oldest and newest Python, and the free-threaded one, from conda-forge into a folder for tests/platforms.
set -euo pipefail
if ! command -v micromamba >/dev/null; then
    echo "The tests of other Pythons need micromamba on PATH: see https://mamba.readthedocs.io" >&2
    exit 1
fi
root=$(realpath -m "$1")
create() { micromamba create -q -y -p "$root/$1" -c conda-forge --override-channels "$2"; }
create oldest 'python=3.11'
create newest 'python=3.14.*=*_cp314'
create free-threaded 'python=3.14.*=*_cp314t'
