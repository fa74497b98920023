#!/usr/bin/env bash
# Fuzzes the parsers under ASan and UBSan: run.sh [SECONDS [TARGET...]]. Each ends after a million inputs, or
# that time. Findings go to build-fuzz/.
set -euo pipefail
source "$(dirname "$0")/../../examples/prerequisites.sh"
need_packages "${library_packages[@]}" clang libclang-rt-dev pkg-config python3
seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || targets=(text_surface binary_surface named_table companions music_input pdg_table smash_particles
  fist_list share_list decay_modes fist_decays share_decays codes particles)
mkdir -p "$root/build-fuzz"
cd "$root/build-fuzz"
clang++ -std=c++17 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -DPARTICLIZE_WITH_ZLIB \
  -I"$root/include" $(pkg-config --cflags eigen3) "$root/tests/fuzz/readers.cpp" -lz -o fuzz
python3 "$root/tests/fuzz/seeds.py" corpus
printf '%s\n' "${targets[@]}" | xargs -P "${JOBS:-$(compile_jobs)}" -I{} sh -c \
  "PARTICLIZE_FUZZ={} ./fuzz corpus/{} -runs=1000000 -max_total_time=$seconds -timeout=20 -artifact_prefix={}- >{}.log 2>&1; status=\$?; echo {}: \$(tail -n 1 {}.log); exit \$status"
