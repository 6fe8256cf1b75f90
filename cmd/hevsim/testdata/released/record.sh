#!/usr/bin/env bash
# Writes this folder with a released hevsim: bash record.sh PATH/TO/hevsim
# released_test.go holds every later build to what is here, so never run this
# with a build that has not been released.
set -euo pipefail
released=$(realpath "$1")
cd "$(dirname "$0")"
hevsim() { "$released" "$@"; }
rm -rf out printed
mkdir printed

# flags prints a line for a command and for each of its flags, and then does so for its subcommands.
flags() {
  local help sub
  help=$(hevsim "$@" --help)
  echo hevsim "$@"
  sed -nE '/^Flags:/,$ s/^ +((-[a-z]), )?(--[a-z0-9-]+).*/\3 \2/p' <<<"$help" | while read -r flag; do echo hevsim "$@" "$flag"; done
  for sub in $(sed -nE '/^Available Commands:/,/^$/ s/^  ([a-z]+) .*/\1/p' <<<"$help"); do flags "$@" "$sub"; done
}
flags >flags.txt

# The inputs: a cycle, a car, a scenario that shows every key, and a problem.
echo 'time (s),speed (km/h),grade (%)' >log.csv
for t in {0..12}; do echo "$t,$((t < 9 ? 6 * t : 48 - 4 * (t - 8))),1"; done >>log.csv
hevsim vehicle prius-1998 | sed 's/^name = .*/name = "mine"/' >car.toml
hevsim init >template.toml
hevsim run --cycle log.csv --set horizon=3 --no-plots --out out --dump-problems out/problems
mv out/problems/step-0006.json problem.json
rm -r out

# Each line of commands.txt is a file for what is printed, and the arguments.
while read -r -a words; do hevsim "${words[@]:1}" >"printed/${words[0]}"; done <commands.txt
rm -r out/scratch
