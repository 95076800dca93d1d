#!/usr/bin/env bash
# Usage: scripts/local-nodes.sh start|stop|cut|mend FOLDER
#        scripts/local-nodes.sh kill FOLDER NODE
#        scripts/local-nodes.sh on FOLDER NODE COMMAND...
# Two nodes for tests, node1 and node2, made of namespaces: each has its own host name, processes, shared memory
# and network. One link joins them, and no route leads anywhere else. They share the files. Needs root.
set -euo pipefail
PATH=$PATH:/usr/sbin

if (($# < 2)) || [[ ! $1 =~ ^(start|stop|cut|mend|kill|on)$ ]]; then
  sed -n '2,4s/^# //p' "$0" >&2
  exit 2
fi
mkdir -p "$2"
folder=$(realpath "$2")
network=192.0.2 # Set aside for examples.

# The process that holds a node's namespaces. Its number may have gone to another process since.
holder() {
  local pid
  pid=$(cat "$folder/$1.pid" 2>/dev/null) && grep -qsaF "$folder/" "/proc/$pid/cmdline" && echo "$pid"
}

on_node() {
  local pid
  pid=$(holder "$1") || {
    echo "$0: $1 is not running" >&2
    return 1
  }
  # What on-loopback sets would keep MPI from the link.
  nsenter --target "$pid" --net --uts --mount --pid="/proc/$pid/ns/pid_for_children" \
    env --chdir="$PWD" --unset=LD_PRELOAD --unset=OMPI_MCA_oob_tcp_if_include TMPDIR=/dev/shm \
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader,tcp "${@:2}"
}

# All of a node's processes die with its first.
kill_node() {
  local pid
  if pid=$(holder "$1"); then kill -KILL "$pid"; fi
  rm -f "$folder/$1.pid" "$folder/$1.ready"
}

start_node() {
  # shellcheck disable=SC2016
  setsid unshare --net --uts --mount-proc --pid --kill-child bash -ec '
    echo "$1" >/proc/sys/kernel/hostname
    mount --bind "$0/hosts" /etc/hosts
    mount -t tmpfs tmpfs /dev/shm
    ip link set lo up
    touch "$0/$1.ready"
    sleep infinity &
    wait' "$folder/" "$1" </dev/null >"$folder/$1.log" 2>&1 &
  echo $! >"$folder/$1.pid"
  until [[ -e $folder/$1.ready ]]; do
    kill -0 $! 2>/dev/null || {
      cat "$folder/$1.log" >&2
      return 1
    }
    sleep 0.05
  done
}

stop() {
  kill_node node1
  kill_node node2
}

start() {
  stop
  trap stop EXIT
  printf '%s\n' "127.0.0.1 localhost" "$network.1 node1" "$network.2 node2" >"$folder/hosts"
  start_node node1
  start_node node2
  nsenter --target "$(holder node1)" --net ip link add name cable type veth peer name cable netns "$(holder node2)"
  for number in 1 2; do
    on_node "node$number" ip address add "$network.$number/24" dev cable
    on_node "node$number" ip link set cable up
  done
  # Holds the second node's network open. Both ends of the link, and the first node's address, would go with it.
  on_node node1 setsid --fork sleep infinity <"/proc/$(holder node2)/ns/net" >/dev/null 2>&1
  trap - EXIT
}

case $1 in
  start | stop) "$1" ;;
  cut) on_node node2 ip link set cable down ;;
  mend) on_node node2 ip link set cable up ;;
  kill) kill_node "${3:?which node?}" ;;
  on) on_node "${3:?which node?}" "${@:4}" ;;
esac
