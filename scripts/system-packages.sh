#!/usr/bin/env bash
# Install the missing ones of the programs that tests drive, on Debian.
# Each argument is PROGRAM:PACKAGE, or LIBRARY.pc:PACKAGE.
set -euo pipefail

is_installed() {
    if [[ $1 = *.pc ]]; then pkg-config --exists "${1%.pc}" 2>/dev/null; else command -v "$1" >/dev/null; fi
}

missing=()
for pair in "$@"; do
    is_installed "${pair%:*}" || missing+=("${pair#*:}")
done
[ ${#missing[@]} -gt 0 ] || exit 0
if ! command -v apt-get >/dev/null; then
    echo "Some tests need these packages; install them with your package manager: ${missing[*]}" >&2
    exit 0
fi

echo "Installing ${missing[*]}"
as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends libc6-dev "${missing[@]}" >/dev/null
