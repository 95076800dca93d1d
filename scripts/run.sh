#!/usr/bin/env bash
# Usage: scripts/run.sh [STUDY.yaml [OPTION...]]
# Installs what is missing, builds build/bin/phstudy and runs the study (default: configs/demo.yaml) under mpirun,
# on PHSTUDY_RANKS ranks (default: one a core). The options go to "phstudy run".
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  sed -n '2,4s/^# //p' "${BASH_SOURCE[0]}"
  exit
fi
(($# > 0)) || set -- "$root/configs/demo.yaml"

install_packages build
{ configure "$build" && compile "$build" --target phstudy loopback; } || exit 2

if [[ -n ${SLURM_JOB_ID:-} ]]; then
  exec mpirun ${PHSTUDY_RANKS:+-n "$PHSTUDY_RANKS"} "$build/bin/phstudy" run "$@"
fi
exec "$build/bin/on-loopback" mpirun -n "${PHSTUDY_RANKS:-$cores}" "$build/bin/phstudy" run "$@"
