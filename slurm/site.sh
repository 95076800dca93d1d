# shellcheck shell=bash disable=SC2034
# Everything that differs from one cluster to the next. The other scripts need no change.
# To keep your settings elsewhere, copy this file and export PHSTUDY_SITE=/path/to/copy.

# What submit.sh passes to every sbatch, such as (--partition=compute --account=myproject).
sbatch_options=()

# Runs at the start of every job.
load_modules() {
  : # module load gcc openmpi openblas scalapack hdf5
}

# srun or mpirun.
launcher=${PHSTUDY_LAUNCHER:-srun}
# "srun --mpi=list" shows what your Slurm has: pmix for Open MPI, pmi2 for MPICH and Intel MPI.
srun_options=(--mpi=pmix)
mpirun_options=(--bind-to none)

# The thread level asked of MPI: funneled, serialized or multiple. docs/cluster.md compares them.
export PHSTUDY_MPI_THREADS=${PHSTUDY_MPI_THREADS:-serialized}

# The program. If this is empty: the one built beside these scripts, or else phstudy on the PATH.
program=${PHSTUDY:-}

# How often a job may put itself back in the queue.
most_requeues=${PHSTUDY_MOST_REQUEUES:-20}

# How long the ranks may take to stop when asked, before they are killed and the job is requeued.
seconds_to_stop=${PHSTUDY_SECONDS_TO_STOP:-90}
