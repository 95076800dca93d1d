#!/usr/bin/env bash
# Usage: scripts/test_clone.sh [CMAKE ARGUMENT...]
# Builds the last commit from a git URL outside the checkout, runs the demo there, installs it, deletes the clone,
# and tests the installed copy. It takes a full build, which is why CI leaves it out.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_packages build test
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
clone="$scratch/a clone"
git clone --quiet "file://$root" "$clone"

(root=$clone configure "$clone/build" "$@")
(cd "$clone" && env -u PHSTUDY_BUILD_DIR scripts/run.sh)
test -s "$clone/results/demo.html"
cmake --install "$clone/build" --prefix "$scratch/prefix" >/dev/null
rm -rf "$clone"

configure "$build"
compile "$build" --target loopback
PHSTUDY=$build/bin/phstudy PHSTUDY_PREFIX=$scratch/prefix /usr/bin/python3 -m pytest -q "$root/tests/system/test_install.py" -k installed_copy
