#!/usr/bin/env bash
# Usage: scripts/local-slurm.sh start|start-two|stop FOLDER
# A real Slurm for tests, with its settings, munge key and state in FOLDER. After the start, export
# SLURM_CONF=FOLDER/slurm.conf.
# start: one node, on loopback. Run this script and srun under build/bin/on-loopback: srun and mpirun otherwise
# listen on every interface.
# start-two: the two nodes of local-nodes.sh. Run Slurm's commands with "local-nodes.sh on FOLDER node1".
set -euo pipefail
PATH=$PATH:/usr/sbin

if (($# != 2)) || [[ $1 != start && $1 != start-two && $1 != stop ]]; then
  echo "usage: $0 start|start-two|stop FOLDER" >&2
  exit 2
fi
mkdir -p "$2"
folder=$(realpath "$2")
export SLURM_CONF=$folder/slurm.conf
nodes=$(dirname "${BASH_SOURCE[0]}")/local-nodes.sh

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
# nodes_are_idle [PREFIX...]: the prefix, if any, runs a command on the first node.
nodes_are_idle() { [[ $("$@" sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

stop() {
  local daemon pid
  if [[ -f $folder/hosts ]]; then
    # The numbers in these files are those inside the nodes.
    rm -f "$folder"/{slurm*,munged}.pid "$folder/hosts"
    "$nodes" stop "$folder"
    return
  fi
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

one_node_settings() {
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
  cat <<SETTINGS
SlurmctldHost=$host($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
${binding:+CommunicationParameters=$binding}
SlurmdSpoolDir=$folder/spool
SlurmdPidFile=$folder/slurmd.pid
SlurmdLogFile=$folder/slurmd.log
KillWait=10
NodeName=$host NodeAddr=$address CPUs=4 RealMemory=8000
SETTINGS
}

two_node_settings() {
  cat <<SETTINGS
SlurmctldHost=node1
SlurmdSpoolDir=$folder/spool/%n
SlurmdPidFile=$folder/slurmd-%n.pid
SlurmdLogFile=$folder/slurmd-%n.log
TmpFS=/dev/shm
# So that a test need not wait five minutes for a lost node to be noticed.
SlurmdTimeout=12
MessageTimeout=4
KillWait=3
NodeName=node[1-2] CPUs=2 RealMemory=8000
SETTINGS
}

common_settings() {
  cat <<SETTINGS
ClusterName=phstudy
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
# A requeued job waits until its old credential has expired.
AuthInfo=socket=$folder/munge.socket,cred_expire=5
StateSaveLocation=$folder/state
SlurmctldPidFile=$folder/slurmctld.pid
SlurmctldLogFile=$folder/slurmctld.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
ReturnToService=2
PartitionName=local Nodes=ALL Default=YES MaxTime=INFINITE State=UP
SETTINGS
}

# start one_node|two_node
start() {
  local on_first=()
  stop
  mkdir -p "$folder/state" "$folder/spool"
  "$1_settings" >"$SLURM_CONF"
  common_settings >>"$SLURM_CONF"
  (umask 077 && head -c 1024 /dev/urandom >"$folder/munge.key")
  trap stop EXIT
  if [[ $1 == two_node ]]; then
    "$nodes" start "$folder"
    on_first=("$nodes" on "$folder" node1)
  fi
  # --force: munged otherwise insists on a socket that every user can reach.
  "${on_first[@]}" munged --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
    --pid-file="$folder/munged.pid" --log-file="$folder/munged.log" --seed-file="$folder/munged.seed"
  "${on_first[@]}" slurmctld -c -f "$SLURM_CONF"
  "${on_first[@]}" slurmd -c -f "$SLURM_CONF"
  [[ $1 != two_node ]] || "$nodes" on "$folder" node2 slurmd -c -f "$SLURM_CONF"
  if ! within 30 nodes_are_idle "${on_first[@]}"; then
    tail -n 20 "$folder"/*.log >&2
    echo "$0: Slurm did not come up" >&2
    exit 1
  fi
  trap - EXIT
  echo "export SLURM_CONF=$SLURM_CONF"
}

case $1 in
  start) start one_node ;;
  start-two) start two_node ;;
  stop) stop ;;
esac
