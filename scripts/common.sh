# shellcheck shell=bash
# What the other scripts share: installing packages, configuring a build and making a virtual environment.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034 # The scripts that source this file use it.
build=${PHSTUDY_BUILD_DIR:-$root/build}
cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)

say() { printf '%s\n' "$*" >&2; }

is_installed() {
  local choice
  for choice in ${1//|/ }; do
    if dpkg-query -W -f '${db:Status-Status}\n' "$choice" 2>/dev/null | grep -qx installed; then return 0; fi
  done
  return 1
}

# missing_packages GROUP...: prints the packages of those groups that are not installed.
missing_packages() {
  local group choices
  while read -r group choices; do
    if [[ " $* " == *" $group "* ]] && ! is_installed "$choices"; then echo "${choices%%|*}"; fi
  done <"$root/scripts/packages.txt" | sort -u
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif [[ -t 0 ]]; then
    sudo "$@"
  else
    sudo --non-interactive "$@"
  fi
}

# install_packages GROUP...: installs what is missing. Where it cannot, it names the packages and goes on, since
# the libraries may come from a cluster's modules; CMake then names those that it does not find.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    say "This is not Debian or Ubuntu: using the libraries that CMake finds (see docs/install.md)."
    return
  fi
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0
  if [[ -z ${PHSTUDY_NO_INSTALL:-} ]] && as_root true 2>/dev/null; then
    say "Installing ${missing[*]}"
    as_root apt-get -qq update || true # One unreachable source must not stop the others from being used.
    if as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -y -o DPkg::Lock::Timeout=120 \
      --no-install-recommends install "${missing[@]}" >/dev/null; then return; fi
  fi
  say "These packages are missing and could not be installed: ${missing[*]}"
  say "Going on with the libraries that CMake finds."
}

# configure FOLDER [CMAKE ARGUMENT...]: a new folder gets a unity build, which is the quickest from scratch.
configure() {
  local folder=$1 first=()
  shift
  if ! command -v cmake >/dev/null; then
    say "Missing: CMake 3.22 or later (Debian: cmake)."
    return 2
  fi
  if [[ ! -e $folder/CMakeCache.txt ]]; then
    first=(-DPHSTUDY_UNITY=ON)
    if command -v ninja >/dev/null; then first+=(-G Ninja); fi
  fi
  cmake -S "$root" -B "$folder" --log-level=WARNING "${first[@]}" "$@" >&2
}

# compile FOLDER [CMAKE --build ARGUMENT...]: a compiler can take 2 GB, which limits the jobs on small machines.
compile() {
  local folder=$1 jobs
  shift
  jobs=$(awk -v cores="$cores" '/^MemAvailable/ { n = int($2 / 2e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)
  cmake --build "$folder" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}" "$@" >&2
}

# make_venv FOLDER REQUIREMENTS: makes the virtual environment, unless it already holds those requirements.
make_venv() {
  local folder=$1 requirements=$2 python=python3
  if cmp -s "$requirements" "$folder/requirements.txt"; then return; fi
  if is_installed python3-venv; then python=/usr/bin/python3; fi
  "$python" -m venv "$folder" &&
    "$folder/bin/pip" install --quiet --no-compile --requirement "$requirements" >&2 &&
    cp "$requirements" "$folder/requirements.txt"
}

# run_tests FOLDER [CTEST OPTION...]: leaves JUnit reports in FOLDER/test-reports.
run_tests() {
  local folder=$1
  shift
  rm -rf "$folder/test-reports"
  mkdir "$folder/test-reports"
  ctest --test-dir "$folder" --parallel "$cores" --output-on-failure --no-tests=error \
    --output-junit test-reports/ctest.xml "$@"
}
