#!/usr/bin/env bash
# Publishes FILE on one node and reads it through another's gateway, on loopback.
# Usage: scripts/bulk.sh BINARY FILE [FLAGS OF run...]     Needs Linux and curl.
set -euo pipefail
bin=$1 file=$2
shift 2
size=$(stat -c %s "$file")
root=$(mktemp -d)
pids=()
trap 'kill "${pids[@]}"; wait; rm -rf "$root"' EXIT

field() { sed -n "s/.*\"$1\":\"\([^\"]*\)\".*/\1/p"; }
rate() { echo $((size * 1000 / ($(date +%s%N) - $1))); }
peak() { awk '/VmHWM/ { printf "%.0f", $2 * 1024 / 1e6 }' "/proc/$1/status"; }

for name in origin viewer; do
	"$bin" run --listen /ip4/127.0.0.1/udp/0/quic-v1 --http 127.0.0.1:0 --dir "$root/$name" --json "$@" \
		>"$root/$name.out" 2>"$root/$name.log" &
	pids+=($!)
	until [[ -s $root/$name.out ]]; do kill -0 $!; sleep 0.05; done
done

cat "$file" >/dev/null # into the page cache
began=$(date +%s%N)
link=$("$bin" publish "$file" --dir "$root/origin" --json | field link)
published=$(rate "$began")

began=$(date +%s%N)
url=$("$bin" play "$link" --dir "$root/viewer" --json | field url)
got=$(curl -fsS -o /dev/null -w '%{size_download}' "$url")
moved=$(rate "$began")
((got == size))

echo "publish $published MB/s, transfer $moved MB/s, origin $(peak "${pids[0]}") MB, viewer $(peak "${pids[1]}") MB"
