#!/usr/bin/env bash
# Writes the folder of a release with its program: bash record.sh COMMIT PATH/TO/hevsim
# The folder must hold commands.txt, and those inputs of it that are not made below.
# released_test.go holds every later build to what is there, so never run this
# with a build that has not been released.
set -euo pipefail
released=$(realpath "$2")
cd "$(dirname "$0")/$1"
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
hevsim __complete run --set '' 2>/dev/null | sed -n 's/=$//p' >keys.txt

# The inputs: a cycle, a car, a scenario that shows every key, and a problem.
echo 'time (s),speed (km/h),grade (%)' >log.csv
for t in {0..12}; do echo "$t,$((t < 9 ? 6 * t : 48 - 4 * (t - 8))),1"; done >>log.csv
hevsim vehicle prius-1998 | sed 's/^name = .*/name = "mine"/' >car.toml
hevsim init >template.toml
hevsim run --cycle log.csv --set horizon=3 --no-plots --out out --dump-problems out/problems
mv out/problems/step-0006.json problem.json
rm -r out

# Each line of commands.txt is a file for what is printed, and the arguments.
# "hevsim plant" reads requests.jsonl.
while read -r -a words; do
  input=/dev/null
  [ "${words[1]}" != plant ] || input=requests.jsonl
  hevsim "${words[@]:1}" <$input >"printed/${words[0]}"
done <commands.txt
rm -r out/scratch
