#!/usr/bin/env bash
# Builds build/particlize for this CPU, and prints spectra, v2 and dN_ch/deta after the decays, for a real Pb+Pb surface.
set -euo pipefail
source "$(dirname "$0")/prerequisites.sh"
need_packages "${library_packages[@]}"
echo "Building build/particlize and its stand-ins for other samplers; this takes about two minutes." >&2
build_native -- particlize_driver particlize_iss particlize_hybrid
cd "$root"
surface=examples/data/vah_coarse.dat
show() { echo -e "\n\$ build/particlize $*" >&2 && build/particlize "$@"; }
show spectra $surface --decays --species pi+,K+,p --pt 0.5:3:6 | LC_ALL=C awk -F, '
  /^# (format|df|cells|fallback_cells):/ { print }
  /^pdg/ { printf "%6s %9s %26s %9s\n", "pdg", "pT [GeV]", "dN/(2pi pT dpT dy) [GeV^-2]", "v2" }
  /^[0-9]/ { printf "%6d %9.2f %27.5e %9.5f\n", $1, $3, $4, $7 }'
show observables $surface --after electromagnetic --species charged --total --eta-range=-0.5:0.5 |
  LC_ALL=C awk -F, '/^[0-9]/ { printf "dN_ch/deta = %.1f, mean pT = %.4f GeV, v2 = %.4f\n", $2, $3, $7 }'
echo "Next: build/particlize --help"
