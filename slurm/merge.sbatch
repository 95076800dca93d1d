#!/bin/bash
# Writes the results file from the shards' work, and first computes any case that they left:
#   sbatch --dependency=afterok:ARRAY_JOB slurm/merge.sbatch STUDY.yaml [flags of phstudy run]
#SBATCH --job-name=phstudy-merge
#SBATCH --output=phstudy-%j.log
#SBATCH --ntasks=1
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Slurm runs a copy of this script, so it has to be asked for the original. It answers with the arguments too.
submitted=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%o)
slurm_folder=${PHSTUDY_SLURM:-$(dirname "${submitted%%.sbatch*}")}
# shellcheck source=slurm/job.sh
source "$slurm_folder/job.sh" || exit 2

# These were meant for the shards, whose work this job must keep.
arguments=()
for argument; do
  [[ $argument == --restart || $argument == --retry-failed ]] || arguments+=("$argument")
done
run_study "${arguments[@]}"
