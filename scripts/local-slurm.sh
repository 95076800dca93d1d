#!/usr/bin/env bash
# Usage: scripts/local-slurm.sh start|stop FOLDER
# A real one-node Slurm for tests, on loopback, with its settings, munge key and state in FOLDER. After start,
# export SLURM_CONF=FOLDER/slurm.conf. Run this script and srun under build/bin/on-loopback: srun and mpirun
# otherwise listen on every interface.
set -euo pipefail
PATH=$PATH:/usr/sbin

if (($# != 2)) || [[ $1 != start && $1 != stop ]]; then
  echo "usage: $0 start|stop FOLDER" >&2
  exit 2
fi
mkdir -p "$2"
folder=$(realpath "$2")
export SLURM_CONF=$folder/slurm.conf

# within SECONDS COMMAND...
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.1
  done
}

# A process number that a file holds may have gone to another process since.
is_ours() { grep -qsaF "$folder/" "/proc/$1/cmdline"; }
has_ended() { ! is_ours "$1"; }
queue_is_empty() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }
node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

stop() {
  local daemon pid
  if [[ -f $folder/slurmctld.pid ]] && is_ours "$(<"$folder/slurmctld.pid")"; then
    scancel --partition=local || true
    within 15 queue_is_empty || true
  fi
  for daemon in slurmd slurmctld munged; do
    [[ -f $folder/$daemon.pid ]] || continue
    pid=$(<"$folder/$daemon.pid")
    if is_ours "$pid"; then
      kill "$pid"
      within 10 has_ended "$pid" || kill -KILL "$pid"
    fi
    rm -f "$folder/$daemon.pid"
  done
}

# Two free ports, below those that the kernel hands out.
free_ports() {
  local port
  for ((port = 20000 + RANDOM % 5000 * 2; ; port += 2)); do
    [[ -n $(ss -Htan "sport = :$port or sport = :$((port + 1))") ]] || break
  done
  echo "$port"
}

write_settings() {
  local host port address binding=NoInAddrAny,NoCtldInAddrAny
  host=$(hostname -s)
  port=$(free_ports)
  # Those two parameters make the daemons listen on the address of the host's name. If that is not a loopback
  # address, on-loopback has to do it.
  address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
  if [[ $address != 127.* ]]; then
    if [[ ${LD_PRELOAD:-} != *libloopback* ]]; then
      echo "$0: this host's name is not a loopback address, so run the script under on-loopback" >&2
      exit 2
    fi
    address=127.0.0.1 binding=
  fi
  cat >"$SLURM_CONF" <<SETTINGS
ClusterName=phstudy
SlurmctldHost=$host($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
${binding:+CommunicationParameters=$binding}
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
# A requeued job waits until its old credential has expired.
AuthInfo=socket=$folder/munge.socket,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
ReturnToService=2
KillWait=10
NodeName=$host NodeAddr=$address CPUs=4 RealMemory=8000
PartitionName=local Nodes=$host Default=YES MaxTime=INFINITE State=UP
SETTINGS
}

start() {
  stop
  mkdir -p "$folder/state" "$folder/spool"
  write_settings
  (umask 077 && head -c 1024 /dev/urandom >"$folder/munge.key")
  trap stop EXIT
  # --force: munged otherwise insists on a socket that every user can reach.
  munged --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" --pid-file="$folder/munged.pid" \
    --log-file="$folder/munged.log" --seed-file="$folder/munged.seed"
  slurmctld -c -f "$SLURM_CONF"
  slurmd -c -f "$SLURM_CONF"
  if ! within 30 node_is_idle; then
    tail -n 20 "$folder"/*.log >&2
    echo "$0: Slurm did not come up" >&2
    exit 1
  fi
  trap - EXIT
  echo "export SLURM_CONF=$SLURM_CONF"
}

"$1"
