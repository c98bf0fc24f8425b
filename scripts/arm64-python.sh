#!/usr/bin/env bash
# Unpack Debian's Python for arm64, with polhode's dependencies, into a folder for qemu. Nothing is installed.
set -euo pipefail
root=$(realpath -m "$1")
mkdir -p "$root/apt/lists/partial" "$root/apt/archives/partial"
touch "$root/apt/status"
apt=(
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State="$root/apt" -o Dir::State::status="$root/apt/status" -o Dir::Cache="$root/apt"
    -o Dir::Cache::archives="$root/apt/archives" -o Debug::NoLocking=1
)
"${apt[@]}" update
"${apt[@]}" install -y --download-only --no-install-recommends python3-minimal libpython3-dev libstdc++6
for package in "$root"/apt/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
rm -r "$root/apt"
[ -e "$root/lib" ] || ln -s usr/lib "$root/lib"

version=$(basename "$(readlink "$root/usr/bin/python3")" | tr -dc '0-9.')
python -m pip install -q --target "$root/site" --python-version "$version" --only-binary :all: \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    astropy-iers-data msgpack numpy platformdirs pyerfa
