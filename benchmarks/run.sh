#!/usr/bin/env bash
# Usage: benchmarks/run.sh [ROW...] [OPTION...]   (--help lists them)
# Builds phstudy, installs scikit-rf and pyMOR into build/peers, and prints the measurements as Markdown.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../scripts/common.sh"

install_packages build bench
configure "$build"
compile "$build" --target phstudy loopback
make_venv "$build/peers" "$root/benchmarks/requirements.txt"

export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 MKL_NUM_THREADS=1 PHSTUDY=$build/bin/phstudy
exec "$build/bin/on-loopback" "$build/peers/bin/python" -B "$root/benchmarks/main.py" "$@"
