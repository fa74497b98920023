#!/usr/bin/env bash
# Uses the library from a separate project, in each supported way: run.sh EMPTY_FOLDER
set -euo pipefail
source "$(dirname "$0")/../../examples/prerequisites.sh"
build_native -- particlize_driver
mkdir -p "$1"
cd "$1"
consumer=$root/tests/consumer
whole_library='-DSOURCES=main.cpp;spectrum.cpp'  # the other ways differ only in how they find the same headers

consume() {
  cmake -S "$consumer" -B "$1" "${@:2}" >/dev/null
  cmake --build "$1" --parallel 2 >/dev/null
  echo -n "$1: "
  "$1/consumer"
}

cmake --install "$root/build" --prefix "$PWD/prefix" >/dev/null
consume installed "$whole_library" -DHOW=find_package -DCMAKE_PREFIX_PATH="$PWD/prefix"
consume compiled -DHOW=find_package -DCMAKE_PREFIX_PATH="$PWD/prefix" -DCOMPONENTS=compiled -DCMAKE_CXX_FLAGS=-O0
prefix/bin/particlize yields "$root/examples/data/vah_coarse.dat" --species p | grep '^2212,'

cpack --config "$root/build/CPackConfig.cmake" -G TGZ -B package >/dev/null
mkdir unpacked
tar -xzf package/particlize-*.tar.gz -C unpacked --strip-components=1
diff -r unpacked/include "$root/include"
consume archive -DHOW=find_package -DCMAKE_PREFIX_PATH="$PWD/unpacked"

consume fetched -DHOW=FetchContent -DSOURCE="file://$root" -DTAG="$(git -C "$root" rev-parse HEAD)"
consume nested -DHOW=add_subdirectory -DSOURCE="$root"
consume nested_compiled -DHOW=add_subdirectory -DSOURCE="$root" -DPARTICLIZE_COMPILED=ON -DCMAKE_CXX_FLAGS=-O0

read -ra flags <<<"$(PKG_CONFIG_PATH=prefix/share/pkgconfig pkg-config --cflags particlize)"
g++ -std=c++17 "${flags[@]}" "$consumer/density.cpp" -o bare
echo -n "pkg-config: "
./bare
