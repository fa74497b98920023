#!/usr/bin/env bash
# Computes and plots every figure of the paper, into build/figures. Options: --surfaces FOLDER, --output FOLDER.
set -euo pipefail
source "$(dirname "$0")/../prerequisites.sh"
need_packages "${library_packages[@]}" python3-matplotlib
build_native -DPARTICLIZE_EXAMPLES=ON -- figures
"$(python_with matplotlib)" "$root/examples/figures/plot.py" "$root/build/examples/figures" "$@"
