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
	"$tmp/tdht-sim" run "$@" --seeds 5 --out "$tmp/$name"
	cp "$tmp/$name/$scenario.csv" "$name.csv"
	for metric in $metrics; do
		cp "$tmp/$name/$scenario-$metric.svg" "$name-$metric.svg"
	done
}

figure temporal "server_stress lookup_messages_per_s" temporal --peers 1024 --schemes tdht,vmesh
figure intervals record_messages_per_s temporal --peers 256 --schemes square-root,tdht,proportional
figure lips hit_ratio lips --sweep cache=100%,70%,30%,10%
figure lecture hit_ratio lips-educational --sweep cache=70%,30%,10%
figure codas "start_mean_s origin_share" codas
figure codas-fine "" codas --quick --block 0
figure novasky origin_mbit_per_s novasky
figure nettube "origin_load start_mean_s" nettube --peers 380 --videos 500 --block 500ms
figure nettube-1200 "" nettube --peers 1200
