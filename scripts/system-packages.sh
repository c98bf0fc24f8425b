#!/usr/bin/env bash
# The programs that the tests and the load benchmark drive. Installs those that are missing, on Debian.
set -euo pipefail

missing=()
for pair in gcc:gcc git:git curl:curl nginx:nginx-light wrk:wrk chromium:chromium; do
    command -v "${pair%:*}" >/dev/null || missing+=("${pair#*:}")
done
[ ${#missing[@]} -gt 0 ] || exit 0
if ! command -v apt-get >/dev/null; then
    echo "Some tests need these programs on PATH; install them with your package manager: ${missing[*]}" >&2
    exit 0
fi

echo "Installing ${missing[*]}"
as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends libc6-dev "${missing[@]}" >/dev/null
