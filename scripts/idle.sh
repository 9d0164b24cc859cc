#!/usr/bin/env bash
# Publishes COUNT small files, restarts the node, and measures its start and 30 idle seconds.
# Usage: scripts/idle.sh BINARY COUNT     Needs Linux.
set -euo pipefail
bin=$1 count=$2
root=$(mktemp -d)
trap 'kill "$pid"; wait; rm -rf "$root"' EXIT

start() {
	: >"$root/out"
	"$bin" run --listen /ip4/127.0.0.1/udp/0/quic-v1 --http 127.0.0.1:0 --dir "$root/node" --json >"$root/out" 2>"$root/log" &
	pid=$!
	until [[ -s $root/out ]]; do kill -0 $pid; sleep 0.005; done
}
ticks() { awk '{ print $14 + $15 }' "/proc/$pid/stat"; }

start
for ((i = 0; i < count; i++)); do
	head -c 300000 /dev/urandom >"$root/$i.bin"
	"$bin" publish "$root/$i.bin" --duration 10s --dir "$root/node" --json >/dev/null
done
kill "$pid"
wait

began=$(date +%s%N)
start
started=$((($(date +%s%N) - began) / 1000000))
sleep 10
before=$(ticks)
sleep 30
awk -v ms=$started -v used=$(($(ticks) - before)) -v hz="$(getconf CLK_TCK)" \
	'/VmRSS/ { printf "start %d ms, idle %.2f%% of a core, %.0f MB\n", ms, 100 * used / hz / 30, $2 * 1024 / 1e6 }' "/proc/$pid/status"
