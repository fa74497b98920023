#!/usr/bin/env bash
# Builds build/particlize for this CPU, and prints spectra and v2 for a real Pb+Pb surface.
set -euo pipefail
source "$(dirname "$0")/prerequisites.sh"
need_packages "${library_packages[@]}"
echo "Building build/particlize; this takes about a minute." >&2
build_native -- particlize_driver
cd "$root"
command=(build/particlize spectra examples/data/vah_coarse.dat --species pi+,K+,p --pt 0.25:3:12)
echo "\$ ${command[*]}"
"${command[@]}" | LC_ALL=C awk -F, '
  /^# (format|df|cells|fallback_cells):/ { print }
  /^pdg/ { printf "%6s %9s %26s %9s\n", "pdg", "pT [GeV]", "dN/(2pi pT dpT dy) [GeV^-2]", "v2" }
  /^[0-9]/ { printf "%6d %9.2f %27.5e %9.5f\n", $1, $3, $4, $7 }'
echo "Next: build/particlize --help"
