#!/usr/bin/env bash
# Usage: scripts/lint.sh [--quick] [FOLDER...]
# Checks the given folders (such as src/io tests/io; default: all) with clang-format, shellcheck, ruff and mypy,
# the order of the layers and, unless --quick, clang-tidy.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
cd "$root"

quick=false
if [[ ${1:-} == --quick ]]; then quick=true && shift; fi
folders=("${@%/}")
((${#folders[@]} > 0)) || folders=(.)
for folder in "${folders[@]}"; do
  [[ -d $folder ]] || { say "$folder is not a folder of the checkout" && exit 2; }
done

install_packages build test lint
venv=$build/lint/venv
make_venv "$venv" scripts/lint-requirements.txt

status=0

# files REGEX: the project's files in the chosen folders whose paths match, separated by NUL.
files() {
  git ls-files -z --cached --others --exclude-standard -- "${folders[@]}" | { grep -zE "$1" || true; }
}

# check REGEX COMMAND...
check() {
  local pattern=$1
  shift
  files "$pattern" | xargs -0 --no-run-if-empty "$@" || status=1
}

check '\.(c|cpp|hpp|js)$' clang-format --dry-run --Werror
check '\.(sh|sh\.in|sbatch)$|^\.ci/run$' shellcheck --external-sources
check '\.pyi?$' "$venv/bin/ruff" check --quiet
check '\.pyi?$' "$venv/bin/ruff" format --check --quiet
check '^(scripts|benchmarks|slurm)/.*\.py$' "$venv/bin/mypy" --no-error-summary --cache-dir "$build/lint/mypy"
# As a package, so that its stubs count.
"$venv/bin/mypy" --no-error-summary --cache-dir "$build/lint/mypy" python/phstudy || status=1

python3 scripts/check_layout.py || status=1

if ! $quick; then
  tidy=$build/lint/tidy
  CC=clang CXX=clang++ configure "$tidy" -DPHSTUDY_UNITY=OFF -DPHSTUDY_TESTS=ON -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
  python_headers=$(/usr/bin/python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')
  # Most of clang-tidy's time goes into the libraries' headers, so it gets all the sources, and all the tests,
  # as one file each. They ride on a source whose flags suit them all. The caller in tests/system is written
  # against an installed release, so it is left out.
  for host in src/cli/main.cpp tests/io/hdf5/hdf5_test.cpp; do
    joined=$tidy/${host%%/*}.hpp
    files "^${host%%/*}/[^/]+/.*\.cpp$" | { grep -zv -e "^$host$" -e "^tests/system/" || true; } |
      while IFS= read -rd '' file; do printf '#include "%s"\n' "$root/$file"; done >"$joined"
    if [[ -s $joined ]]; then printf '%s\0' "--extra-arg=-include$joined" "$host"; fi
  done | xargs -0 --no-run-if-empty -n 2 -P "${CMAKE_BUILD_PARALLEL_LEVEL:-$cores}" \
    clang-tidy --quiet -p "$tidy" "--extra-arg=-isystem$python_headers" 2> >(grep -v 'warnings generated' >&2) ||
    status=1
fi
exit "$status"
