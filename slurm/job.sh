# shellcheck shell=bash
# What the batch scripts share. They set `slurm_folder` and then source this file.

# shellcheck source=slurm/site.sh
source "${PHSTUDY_SITE:-${slurm_folder:?}/site.sh}"

find_program() {
  if [[ -z $program ]]; then
    program=${slurm_folder:?}/../build/bin/phstudy
    [[ -x $program ]] || program=phstudy
  fi
  command -v "$program" >/dev/null && return
  echo "phstudy: error: cannot find $program; set 'program' in site.sh" >&2
  exit 2
}

# Sets the array `launch`.
choose_launcher() {
  if ((${SLURM_NTASKS:-1} == 1)); then
    launch=()
  elif [[ $launcher == srun ]]; then
    # --wait ends the ranks that outlive a dead one. --kill-on-bad-exit would too, but it turns an
    # orderly status of 1 or 75 into a kill. Since Slurm 22.05, srun does not inherit --cpus-per-task.
    launch=(srun "${srun_options[@]}" --wait=30 --kill-on-bad-exit=0 --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}")
  else
    launch=("$launcher" "${mpirun_options[@]}" -n "$SLURM_NTASKS")
  fi
}

# An array task's number alone can stand for the whole array.
this_job() {
  if [[ -n ${SLURM_ARRAY_JOB_ID:-} ]]; then
    echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "$SLURM_JOB_ID"
  fi
}

requeue() {
  if ((${SLURM_RESTART_COUNT:-0} >= most_requeues)); then
    echo "phstudy: not requeued again after $most_requeues times; submit it anew to go on" >&2
    return
  fi
  # scancel sends SIGTERM too, and a requeue would bring the cancelled job back.
  case $(squeue --noheader --states=all --jobs="$(this_job)" --format='%T %r') in
    RUNNING* | *TimeLimit*)
      echo "phstudy: requeueing job $(this_job)" >&2
      scontrol requeue "$(this_job)"
      ;;
  esac
}

# Runs "phstudy run" with these arguments and returns its status. A run that was stopped, or that died, is
# requeued and resumes.
run_study() {
  if (($# == 0)) || [[ $1 == -* ]]; then
    echo "phstudy: error: the first argument must be a study file" >&2
    exit 2
  fi
  local argument arguments=() child='' signalled='' status
  for argument; do
    # Starting afresh after every requeue would never end.
    [[ $argument == --restart && ${SLURM_RESTART_COUNT:-0} != 0 ]] || arguments+=("$argument")
  done
  load_modules
  find_program
  choose_launcher

  # Both launchers pass SIGUSR1 on to the ranks, whereas they answer SIGTERM by killing them.
  trap 'signalled=yes; [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null' USR1 TERM
  # The shell runs a trap only between commands, or while it waits for one in the background.
  "${launch[@]}" "$program" run "${arguments[@]}" &
  child=$!
  while kill -0 "$child" 2>/dev/null; do wait "$child"; done
  wait "$child"
  status=$?

  echo "phstudy: exit status $status" >&2
  if ((status == 75 || status > 128)) || [[ -n $signalled && $status != [02] ]]; then
    requeue
    return 75
  fi
  return "$status"
}
