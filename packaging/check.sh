#!/usr/bin/env bash
# check.sh DIR tries the packages of linux/amd64 and linux/arm64 in DIR, as a user would.
# It installs the .deb and removes it again, so it needs root on Debian for amd64.
set -euo pipefail
dist=$(realpath "$1")
commit=$(git -C "$(dirname "$0")" rev-parse --short=12 HEAD)

fail() { echo "$*" >&2; exit 1; }
! dpkg -s tdht &>/dev/null || fail "tdht is installed, and this check would remove it"

home=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; dpkg -s tdht &>/dev/null && dpkg --purge tdht; rm -rf "$home"' EXIT
cd "$home"
as_user() { env -i HOME="$home" PATH=/usr/bin:/bin LANG=C.UTF-8 "$@"; }

echo "-- checksums"
(cd "$dist" && sha256sum --check --strict SHA256SUMS)

echo "-- the .deb"
dpkg --install --path-include='/usr/share/*' "$dist"/tdht_*_amd64.deb # container images leave manuals out
[[ -z $(dpkg --verify tdht) ]] || fail "the installed files are not the package's"
as_user tdht-node --version | grep "$commit"
as_user tdht-node demo --exit | grep '5 of 5 viewers got every byte'

as_user man --warnings tdht-node >manual 2>warnings
[[ ! -s warnings ]] || fail "$(<warnings)"
grep -q -e --cache-size manual || fail "the manual page lacks the flags"
# shellcheck disable=SC2016
as_user bash -c '. /usr/share/bash-completion/bash_completion; __load_completion tdht-node
	COMP_WORDS=(tdht-node pub) COMP_CWORD=1 COMP_LINE="tdht-node pub" COMP_POINT=13
	__start_tdht-node 2>/dev/null; echo "${COMPREPLY[@]}"' | grep -w publish
systemd-analyze verify tdht-node.service
getent passwd tdht
desktop-file-validate /usr/share/applications/tdht.desktop

echo "-- a click on a link"
local_only=(--listen /ip4/127.0.0.1/udp/0/quic-v1 --http 127.0.0.1:0)
for dir in publisher .local/share/tdht; do
	env -i /usr/bin/tdht-node run --dir $dir "${local_only[@]}" &>/dev/null &
	for _ in {1..300}; do [[ -s $dir/api.addr ]] || sleep 0.1; done
done
link=$(as_user tdht-node publish --dir publisher --title Clicked manual | grep -m1 '^tdht://')
# xdg-open looks for a scheme's handler only if a display is named. Nothing connects to it:
# this stands in for the terminal window.
# shellcheck disable=SC2016
printf '#!/bin/sh\n[ "$1" = -e ] && shift\nexec "$@"\n' >x-terminal-emulator
chmod +x x-terminal-emulator
as_user PATH="$home:/usr/bin:/bin" DISPLAY=none BROWSER=/usr/bin/true xdg-open "$link" </dev/null | grep 'Playing Clicked'
as_user tdht-node stop
as_user tdht-node stop --dir publisher

echo "-- removal"
installed=$(dpkg --listfiles tdht | grep tdht)
dpkg --purge tdht
for path in $installed; do
	[[ ! -e $path ]] || fail "$path is left behind"
done

echo "-- arm64"
tar -xzf "$dist"/tdht_*_linux_arm64.tar.gz --strip-components 1
as_user qemu-aarch64 ./tdht-node demo --exit | grep '5 of 5 viewers got every byte'
