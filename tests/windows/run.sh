#!/usr/bin/env bash
# Tests the Windows builds of Deno, Bun, Node 22 and the binary under Wine. Arguments name test
# folders or files. SOIL_WINE is where Wine's files are kept, and RUNTIMES="node" chooses.
source "$(dirname "${BASH_SOURCE[0]}")/../platforms/common.sh"

wine_home=${SOIL_WINE:-$cache/wine}
bash tests/windows/setup.sh "$wine_home"
wine=$wine_home/bin/wine
wrap bun "$wine" "$(fetch @oven/bun-windows-x64)/bin/bun.exe"
wrap deno "$wine" "$(fetch @deno/win32-x64)/deno.exe"
wrap deno-run "$scratch/deno" run --allow-all --no-check
binary=$root/dist/windows-x64/soil-windows-x64.exe
wrap soil "$wine" "$binary"
export SOIL_TEST_BINARY=Z:$binary

# Node finds the Windows builds of its two native packages through NODE_PATH.
for package in @koromix/koffi-win32-x64 @oxc-transform/binding-win32-x64-msvc; do
  mkdir -p "$scratch/packages/${package%/*}"
  cp -r "$(fetch $package)" "$scratch/packages/$package"
done
# Wine hides that fast-check is a link, so Node looks for its dependency beside the link.
ln -sfn "$(realpath node_modules/fast-check/../pure-rand)" node_modules/pure-rand
# It cannot write to a Unix pipe, so its output goes through a file.
node=$(bash scripts/install-node.sh 22 win-64)
wrap node bash -c '"$@" >"$0" 2>&1; code=$?; cat "$0"; exit $code' "$scratch/node-output" \
  env NODE_PATH="Z:$scratch/packages" "$wine" "$node" --import ./tests/support/node-hooks.ts

tests=("$@")
if ((${#tests[@]} == 0)); then
  # The others need a Unix shell, or only read the source.
  mapfile -t tests < <(
    find tests -name '*.test.ts' | cut -d/ -f1-2 | sort -u |
      grep -vE '^tests/(architecture|cli|manual|install|examples$)'
  )
fi

test_deno() { check "Deno for Windows" "$DENO_PASSED" "$scratch/deno" test -A --no-check "$@"; }
test_bun() { check "Bun for Windows" "$BUN_PASSED" "$scratch/bun" test --timeout 300000 "${@/#/./}"; }
# Under Wine, Node cannot connect to the loopback address.
test_node() {
  check "Node for Windows" " fail 0" "$scratch/node" --test --experimental-test-isolation=none \
    --test-skip-pattern="^a server answers" --test-reporter=spec $(find "$@" -name '*.test.ts' | sort)
}

check "volumes cross between Linux and Windows" ^crossed cross "$scratch"/{deno-run,bun,node}
check "the binary for Windows" "^same dump" use_binary "$scratch/soil"
for runtime in ${RUNTIMES:-deno bun node}; do "test_$runtime" "${tests[@]}"; done
finish
