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

# Without --ntasks, Slurm may tell only the tasks of each node, as in "32(x3),16".
task_count() {
  local entry count=0 entries
  IFS=, read -ra entries <<<"${SLURM_NTASKS:-${SLURM_TASKS_PER_NODE:-1}}"
  for entry in "${entries[@]}"; do
    [[ $entry =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] && count=$((count + BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
  done
  echo $((count > 0 ? count : 1))
}

# Sets the array `launch`.
choose_launcher() {
  local tasks
  tasks=$(task_count)
  if ((tasks == 1)); then
    launch=()
  elif [[ $launcher == srun ]]; then
    # --wait ends the ranks that outlive a dead one. --kill-on-bad-exit would too, but it turns an
    # orderly status of 1 or 75 into a kill. Since Slurm 22.05, srun does not inherit --cpus-per-task.
    launch=(srun "${srun_options[@]}" --wait=30 --kill-on-bad-exit=0 --ntasks="$tasks"
      --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}")
  else
    launch=("$launcher" "${mpirun_options[@]}" -n "$tasks")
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

# Runs a command and returns its status. Passes a stop signal on to it, and then sets `signalled`.
run_until_stopped() {
  local child='' deadline=0
  # Both launchers pass SIGUSR1 on to the ranks, whereas they answer SIGTERM by killing them.
  trap '[[ -n $signalled ]] || deadline=$((SECONDS + ${seconds_to_stop:-90}))
        signalled=yes
        [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null' USR1 TERM
  # The shell runs a trap only between commands, or while it waits for one in the background.
  "$@" &
  child=$!
  while kill -0 "$child" 2>/dev/null; do
    if [[ -z $signalled ]]; then
      wait "$child"
    else
      # Ranks that cannot reach each other never agree to stop. Each has saved its own cases by now.
      ((SECONDS < deadline)) || kill -KILL "$child"
      sleep 0.1
    fi
  done
  wait "$child"
}

# Runs "phstudy run" with these arguments and returns its status. A run that was stopped, or that died, is
# requeued and resumes.
run_study() {
  if (($# == 0)) || [[ $1 == -* ]]; then
    echo "phstudy: error: the first argument must be a study file" >&2
    exit 2
  fi
  load_modules
  find_program
  choose_launcher

  # The launcher's status cannot be trusted: srun may give 1 for a rank that was killed, as for a failed case.
  # The program writes its own to this file, once its work is stored.
  local signalled='' launcher_status status folder=$PWD
  [[ -w $folder ]] || folder=${TMPDIR:-/tmp}
  export PHSTUDY_STATUS_FILE=$folder/.phstudy-$SLURM_JOB_ID.status
  : >"$PHSTUDY_STATUS_FILE"
  run_until_stopped "${launch[@]}" "$program" run "$@"
  launcher_status=$?
  status=$(<"$PHSTUDY_STATUS_FILE")
  rm -f "$PHSTUDY_STATUS_FILE"

  if [[ -z $status && -z $signalled ]] && ((launcher_status <= 128)); then
    echo "phstudy: the study did not start (status $launcher_status)" >&2
    return $((launcher_status == 0 ? 0 : 2))
  elif [[ $status != [012] && $status != 75 ]]; then
    echo "phstudy: the run died before its end (status $launcher_status)" >&2
    status=75
  fi
  echo "phstudy: exit status $status" >&2
  ((status != 75)) || requeue
  return "$status"
}
