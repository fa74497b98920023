#!/usr/bin/env bash
# Builds a wheel of the committed sources, installs it in a fresh environment, and tests it: run.sh [--all] EMPTY_FOLDER
# --all builds it for every CPU and not only for this one, and also tries the other ways to install.
set -euo pipefail
source "$(dirname "$0")/../../examples/prerequisites.sh"
everything=false
if [[ $1 == --all ]]; then everything=true && shift && need_packages qemu-user; fi
need_packages "${library_packages[@]}" ccache git python3-{dev,venv,pip,setuptools,wheel,build,pybind11,numpy,pandas,matplotlib}
build_native -- particlize_driver
mkdir -p "$1"
cd "$1"
export PYTHONDONTWRITEBYTECODE=1 CMAKE_ARGS=-DPARTICLIZE_WERROR=ON
if ! $everything; then
  if grep -qw avx2 /proc/cpuinfo; then export PARTICLIZE_SIMD=avx2; else export PARTICLIZE_SIMD=baseline; fi
  CMAKE_ARGS+=" -DPARTICLIZE_SIMD=$PARTICLIZE_SIMD"
fi
# The source archive is compiled twice, in different folders.
mkdir builds
export TMPDIR=$PWD/builds CCACHE_BASEDIR=$PWD/builds CCACHE_DIR=$PWD/cache CMAKE_CXX_COMPILER_LAUNCHER=ccache

# install ENVIRONMENT WHAT; the system's packages stand in for those that pip would fetch.
install() {
  /usr/bin/python3 -m venv --system-site-packages --without-pip "$1"
  "$1/bin/python" -m pip install --quiet --no-index --no-build-isolation "$2"
}
# check ENVIRONMENT TEST...
check() { PYTHONPATH=$root/tests/python "${emulator[@]}" "$1/bin/python" -m unittest "${@:2}"; }
emulator=()

git clone --quiet "$root" checkout
/usr/bin/python3 -m build --sdist --no-isolation --skip-dependency-check --outdir . checkout/examples/python >/dev/null
/usr/bin/python3 -m pip wheel --quiet --no-index --no-build-isolation --no-deps particlize-*.tar.gz
install wheel particlize-*.whl
cmp "$root/LICENSE" "$(find wheel -path '*/particlize-*.dist-info/*' -name LICENSE)"
check wheel test_like_the_driver test_interface test_emission test_analysis test_frzout test_references.References.test_it_is_the_build_that_was_asked_for
for width in ${PARTICLIZE_SIMD:-$(wheel/bin/python -c 'import particlize; print(*particlize._cpu.widths)')}; do
  echo "The references with $width:"
  PARTICLIZE_SIMD=$width check wheel test_references
done
wheel/bin/python -W ignore "$root/examples/python/plot_spectra.py" "$root/examples/data/vah_coarse.dat" spectra.png
"$root/build/particlize" analyze --rows "$root/tests/data/rows_layout_1_smooth.csv" -o classes.csv
wheel/bin/python "$root/examples/figures/centrality.py" classes.csv -o classes.png
(cd "$root" && "$OLDPWD/wheel/bin/python" -W ignore examples/python/tour.py)

$everything || exit 0

quick=test_interface.Arrays.test_a_moving_cell_in_both_coordinates_is_its_formula
if [[ $(uname -m) == x86_64 ]]; then
  echo "On a CPU without AVX:"
  emulator=(qemu-x86_64 -cpu core2duo)
  check wheel $quick
  emulator=()
fi

# These two differ from the wheel only in where the sources come from, so one width will do.
CMAKE_ARGS+=" -DPARTICLIZE_SIMD=baseline"
install archive particlize-*.tar.gz
check archive $quick
install git "git+file://$root@$(git -C "$root" rev-parse HEAD)#subdirectory=examples/python"
check git $quick
