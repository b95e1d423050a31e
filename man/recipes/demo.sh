#!/usr/bin/env bash
# Simulates a herd, and runs every filter on it. Usage: demo.sh FOLDER
set -euo pipefail
mkdir -p "$1"
cd "$1"

herd=(--cows 12 --days 12 --every 16s --seed 4 --quiet)
flagged() {
  awk -F, -v name="$1" '
    NR > 1 { n += $NF }
    END { printf "  %-18s %d of %d cow-days flagged\n", name, n, NR - 1 }'
}

echo "A simulated herd of 12 cows over 12 days. Nothing below was measured on a farm."
cow-sim intake "${herd[@]}" -o intake.csv
cow-sim fixes "${herd[@]}" --save-barn barn.csv --save-events events.csv |
  cow-smooth --auto --quiet -o smooth.csv
cow-cusum --auto --barn barn.csv --quiet smooth.csv | tee zoned.csv |
  cow-activity --quiet -o hours.csv

printf '\nTime budgets, from positions:\n'
cow-stats budget zoned.csv -o budget.csv
head -n 4 budget.csv | cut -d, -f1,2,4,6,8,10 | tr , '\t' | expand -t 10,22,35,49,62

printf '\nThe published detectors:\n'
cow-fbat --quiet hours.csv | cow-stats days | flagged 'Fourier distance'
cow-wavefeat --quiet hours.csv | cow-iforest --quiet | cow-stats days | flagged 'isolation forest'
cow-intake-vote --quiet intake.csv | flagged 'intake vote'

printf '\nPlanted in the simulation:\n'
awk -F, 'NR > 1 { print "  " $1, $3, "from", $2 }' events.csv

printf '\nThe morning list:\n'
cow-alert --to text hours.csv intake.csv
cow-plot report hours.csv intake.csv -o morning.html
printf '\nWith pictures: %s\n' "$PWD/morning.html"
