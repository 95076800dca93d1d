#!/bin/bash
# A study as a job array, each task computing one shard. submit.sh --shards also queues the merge.
#   sbatch --array=0-49 slurm/shard.sbatch STUDY.yaml [flags of phstudy run]
#SBATCH --job-name=phstudy-shard
#SBATCH --output=phstudy-%A_%a.log
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Slurm runs a copy of this script, so it has to be asked for the original. It answers with the arguments too.
submitted=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%o)
slurm_folder=${PHSTUDY_SLURM:-$(dirname "${submitted%%.sbatch*}")}
# shellcheck source=slurm/job.sh
source "$slurm_folder/job.sh" || exit 2

index=$((${SLURM_ARRAY_TASK_ID:?submit this script with --array} - SLURM_ARRAY_TASK_MIN))
run_study "$@" --shard "$index/$SLURM_ARRAY_TASK_COUNT"
status=$?
# Failed cases are results like any other, and must not hold back the merge.
exit $((status == 1 ? 0 : status))
