#!/bin/bash
# Submits a study with the settings of site.sh, and prints the number of the job that will write the results.
set -euo pipefail

usage() {
  cat <<'TEXT'
usage: submit.sh [--shards N] STUDY.yaml [sbatch options] [-- flags of phstudy run]

  submit.sh filters.yaml --ntasks=256 --time=4:00:00     one MPI job
  submit.sh --shards 50 filters.yaml --time=1:00:00      a job array, and a merge that waits for it

Write sbatch options as --name=value. "phstudy check STUDY.yaml" suggests some.
TEXT
}

fail() {
  echo "submit.sh: error: $1" >&2
  usage >&2
  exit 2
}

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  usage
  exit 0
fi
shards=''
if [[ ${1:-} == --shards ]]; then
  shards=${2:-}
  [[ $shards =~ ^[1-9][0-9]*$ ]] || fail "--shards needs a number above 0"
  shift 2
fi
[[ -f ${1:-} ]] || fail "'${1:-}' is not a study file"
study=$1
shift

PHSTUDY_SLURM=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
export PHSTUDY_SLURM
# shellcheck source=slurm/site.sh
source "${PHSTUDY_SITE:-$PHSTUDY_SLURM/site.sh}"
while (($# > 0)) && [[ $1 != -- ]]; do
  sbatch_options+=("$1")
  shift
done
(($# == 0)) || shift

# With several clusters, --parsable prints "number;cluster".
submit() { sbatch --parsable "${sbatch_options[@]}" "$@" | cut -d';' -f1; }

if [[ -z $shards ]]; then
  submit "$PHSTUDY_SLURM/study.sbatch" "$study" "$@"
else
  array=$(submit --array="0-$((shards - 1))" "$PHSTUDY_SLURM/shard.sbatch" "$study" "$@")
  echo "The shards are job $array." >&2
  submit --dependency="afterok:$array" --kill-on-invalid-dep=yes --nodes=1 --ntasks=1 \
    "$PHSTUDY_SLURM/merge.sbatch" "$study" "$@"
fi
