# Shared by the project's scripts: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
library_packages=(g++ make cmake libeigen3-dev libboost-dev libcli11-dev zlib1g-dev)

# Says what to install on a system without apt, given Debian's names.
name_packages() {
  local package homebrew=() fedora=()
  for package in "$@"; do
    case $package in
      g++) fedora+=(gcc-c++) ;;  # a Mac has these three from Apple's tools
      make) fedora+=(make) ;;
      zlib1g-dev) fedora+=(zlib-devel) ;;
      libeigen3-dev) homebrew+=(eigen) fedora+=(eigen3-devel) ;;
      libboost-dev) homebrew+=(boost) fedora+=(boost-devel) ;;
      libcli11-dev) homebrew+=(cli11) fedora+=(cli11-devel) ;;
      catch2) homebrew+=(catch2) fedora+=(catch-devel) ;;
      python3) homebrew+=(python) fedora+=(python3) ;;
      cmake) homebrew+=(cmake) fedora+=(cmake) ;;
      *) echo "This also needs your system's equivalent of Debian's $package." ;;
    esac
  done
  echo "This system has no apt, so nothing is installed for you. If the build lacks something, run:"
  echo "  macOS:   xcode-select --install; brew install ${homebrew[*]:-}"
  echo "  Fedora:  sudo dnf install ${fedora[*]:-}"
}

# Installs those of these Debian packages that are missing. Elsewhere it names them.
need_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    name_packages "$@" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "Please install, as root: apt-get install ${missing[*]}" >&2; return 1; }
    as_root=(sudo)
  fi
  echo "Installing with apt-get: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Each compiler needs up to 2 GB, so there are at most four.
compile_jobs() {
  local cores
  cores=$(getconf _NPROCESSORS_ONLN)
  echo $((cores < 4 ? cores : 4))
}

# build_in FOLDER [CMAKE OPTION...] -- TARGET...
build_in() {
  local folder=$1 options=()
  shift
  while [[ $1 != -- ]]; do
    options+=("$1")
    shift
  done
  shift
  cmake -S "$root" -B "$folder" --log-level=WARNING ${options[@]+"${options[@]}"} >/dev/null
  cmake --build "$folder" --parallel "$(compile_jobs)" --target "$@" >&2
}

# The same in build/, for this CPU.
build_native() { build_in "$root/build" -DPARTICLIZE_NATIVE=ON "$@"; }

# Prints a Python that has this module. Debian's packages serve only Debian's own.
python_with() {
  local python
  for python in python3 /usr/bin/python3; do
    "$python" -c "import $1" 2>/dev/null && echo "$python" && return
  done
  echo "No python3 has the module $1." >&2
  return 1
}
