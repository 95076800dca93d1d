#!/bin/bash
# A study as one MPI job, on any number of nodes:
#   sbatch --ntasks=256 --time=4:00:00 slurm/study.sbatch STUDY.yaml [flags of phstudy run]
#SBATCH --job-name=phstudy
#SBATCH --output=phstudy-%j.log
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Slurm runs a copy of this script, so it has to be asked for the original. It answers with the arguments too.
submitted=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%o)
slurm_folder=${PHSTUDY_SLURM:-$(dirname "${submitted%%.sbatch*}")}
# shellcheck source=slurm/job.sh
source "$slurm_folder/job.sh" || exit 2

run_study "$@"
