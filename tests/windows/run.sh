#!/usr/bin/env bash
# Runs the library's tests with the Windows builds of Deno and Bun under Wine, and passes volumes
# between them and Linux. Arguments name test folders. SOIL_WINE is where Wine's files are kept.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

wine_home=${SOIL_WINE:-${XDG_CACHE_HOME:-$HOME/.cache}/soil-wine}
bash tests/windows/setup.sh "$wine_home"
export DENO_NO_UPDATE_CHECK=1 NO_COLOR=1

folders=("$@")
if ((${#folders[@]} == 0)); then
  # The others test the Linux binary, the docs or the package.
  mapfile -t folders < <(
    find tests -name '*.test.ts' | cut -d/ -f1-2 | sort -u | grep -vE '^tests/(cli|manual|install)'
  )
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
failed=()

# check NAME PATTERN COMMAND...: Wine may exit with 0 when a program never started, so the output
# must match too.
check() {
  local name=$1 pattern=$2
  shift 2
  echo "== $name"
  "$@" </dev/null 2>&1 | tee "$scratch/output" && grep -qE "$pattern" "$scratch/output" ||
    failed+=("$name")
}

cross() {
  local visitors=(
    "node_modules/.bin/bun"
    "$wine_home/bin/deno"
    "node_modules/.bin/deno"
    "$wine_home/bin/bun"
  )
  local turn=0 runtime ending flags
  for ending in close crash; do
    for runtime in "${visitors[@]}"; do
      [[ $runtime == */deno ]] && flags=(--allow-all --no-check) || flags=()
      "$runtime" run "${flags[@]}" tests/windows/visit.ts "$scratch/crossing.soil" $((turn++)) $ending ||
        return
    done
  done
  node_modules/.bin/bun tests/windows/visit.ts "$scratch/crossing.soil" $turn close
}

check "volumes cross between Linux and Windows" "^turn 8 on linux" cross
check "Deno for Windows" "^ok \| [1-9][0-9]* passed" \
  "$wine_home/bin/deno" test --allow-all --no-check "${folders[@]}"
check "Bun for Windows" "^ *0 fail" \
  "$wine_home/bin/bun" test --timeout 300000 "${folders[@]/#/./}"

for name in "${failed[@]}"; do echo "FAILED: $name"; done
((${#failed[@]} == 0))
