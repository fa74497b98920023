#!/usr/bin/env bash
# Builds and runs the tests and the examples. Arguments go to CMake, such as -DPARTICLIZE_MPI=ON.
set -euo pipefail
source "$(dirname "$0")/../examples/prerequisites.sh"
need_packages "${library_packages[@]}" catch2 python3
build_native -DPARTICLIZE_TESTS=ON "$@" -- all
cd "$root/build"
# Two tests share the cores, so a thread that waits must not spin.
OMP_WAIT_POLICY=passive ctest --output-on-failure --parallel 2 --no-tests=error
grep -hE "skipped|^maximum entropy" Testing/Temporary/LastTest.log | grep -v "^# " | sort -u || true
