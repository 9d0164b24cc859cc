#!/bin/sh
# Makes the plots and CSV files of docs/evaluation.md, and prints its figures.
# It takes about 7 minutes of one core.
set -eu
cd "$(dirname "$0")"
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT
go build -o "$tmp/tdht-sim" ../../cmd/tdht-sim

# figure NAME METRICS SCENARIO [FLAG...]
figure() {
	name=$1 metrics=$2 scenario=$3
	shift 2
	"$tmp/tdht-sim" run "$@" --out "$tmp/$name"
	cp "$tmp/$name/$scenario.csv" "$name.csv"
	for metric in $metrics; do
		cp "$tmp/$name/$scenario-$metric.svg" "$name-$metric.svg"
	done
}

figure temporal "server_stress lookup_messages_per_s" temporal --peers 256 --seeds 3
figure lips hit_ratio lips --sweep cache=70%,30%,10% --seeds 3
figure lecture hit_ratio lips-educational --sweep cache=30%,10% --seeds 3
figure codas "start_mean_s origin_share" codas --seeds 3
figure novasky origin_mbit_per_s novasky --quick --seeds 3
figure outage "" outage --quick --length 2m --seeds 3
figure nettube "origin_load start_mean_s" nettube --quick --block 500ms --seeds 3
for scenario in steady flash churn; do
	figure $scenario "" $scenario --seeds 3
done
figure crowd-1000 "" steady --peers 1000 --gap 100ms --length 2m --block 500ms
figure crowd-10000 "" steady --peers 10000 --gap 60ms --length 1m --block 500ms
