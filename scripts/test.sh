#!/usr/bin/env bash
# Usage: scripts/test.sh [CTEST OPTION...]
# Installs what is missing, builds everything and runs the tests, for example only "-L unit" or "-R report".
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_packages build test
configure "$build" -DPHSTUDY_TESTS=ON
compile "$build"

status=0
run_tests "$build" "$@" || status=$?
python3 "$root/scripts/count_tests.py" "$build/test-reports"
exit "$status"
