#!/usr/bin/env bash
# The main job: serve the embedded IERS data, download the message, then answer from the cache alone.
set -euo pipefail
epoch=${1:-2024-03-01T06:00:00}
work=$(mktemp -d)
export POLHODE_CACHE=$work/cache
unset POLHODE_OFFLINE POLHODE_KEYS

mkfifo "$work/address"
polhode-server run --port 0 --data-dir "$work/data" >"$work/address" 2>"$work/log" &
daemon=$!
trap '[ -z "$daemon" ] || kill "$daemon" 2>/dev/null; wait; rm -rf "$work"' EXIT
exec 3<"$work/address"
read -r url <&3 || { cat "$work/log" >&2; exit 1; }
echo "Started the server at $url"

answer() {
    polhode eop "$epoch" --source "$url" --proxy "" "$@"
    echo
    polhode matrix "$epoch" --source "$url" --proxy "" "$@"
}

# The first assembly takes a few seconds.
for attempt in $(seq 120); do
    polhode update --source "$url" --proxy "" >"$work/update" 2>&1 && break
    [ "$attempt" -lt 120 ] || { cat "$work/update" "$work/log" >&2; exit 1; }
    sleep 1
done
echo
answer | tee "$work/online"

kill "$daemon"
wait "$daemon"
daemon=
echo
echo "Stopped the server. Offline, from the cache:"
echo
answer --offline | tee "$work/offline"
cmp "$work/online" "$work/offline"
echo
echo "The cache gives the same answer."
