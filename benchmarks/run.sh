#!/usr/bin/env bash
# Builds and runs all benchmarks, and prints the tables of docs/performance.md. See --help for the peers.
set -euo pipefail
source "$(dirname "$0")/../examples/prerequisites.sh"
[[ " $* " != *" --help "* ]] || exec python3 -B "$root/benchmarks/report.py" --help
need_packages "${library_packages[@]}" libbenchmark-dev python3 python3-numpy time
build_native -DPARTICLIZE_BENCHMARKS=ON -- particlize_driver particlize_iss micro_benchmarks
build_in "$root/build-portable" -- particlize_driver
if [[ $(uname -m) == x86_64 ]]; then build_in "$root/build-avx2" -DCMAKE_CXX_FLAGS=-march=haswell -- particlize_driver; fi
"$(python_with numpy)" -B "$root/benchmarks/report.py" "$@"
