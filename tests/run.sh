#!/usr/bin/env bash
# Builds and runs the tests: run.sh [--all] [CMAKE OPTION...]
# --all adds the examples, and the long statistical and many-surface tests. An option may be -DPARTICLIZE_MPI=ON.
set -euo pipefail
source "$(dirname "$0")/../examples/prerequisites.sh"
target=quick_tests left_out=long options=()
for argument in "$@"; do
  if [[ $argument == --all ]]; then target=all left_out=none; else options+=("$argument"); fi
done
need_packages "${library_packages[@]}" catch2 python3
build_native -DPARTICLIZE_TESTS=ON ${options[@]+"${options[@]}"} -- $target
cd "$root/build"
# Two tests share the cores, so a thread that waits must not spin.
OMP_WAIT_POLICY=passive ctest --output-on-failure --parallel 2 --no-tests=error --label-exclude $left_out
grep -hE "skipped|^maximum entropy" Testing/Temporary/LastTest.log | grep -v "^# " | sort -u || true
[[ $target == all ]] || echo "The long tests and the examples run with: tests/run.sh --all"
