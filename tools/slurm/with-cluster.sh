#!/usr/bin/env bash
# Runs a command beside a one-node Slurm cluster, which lives on loopback and in a temporary folder and is always stopped.
# It needs Debian's slurmctld, slurmd, slurm-client and munge, and uses none of their system-wide settings.
set -euo pipefail
PATH=$PATH:/usr/sbin

fail() {
  echo "with-cluster: $1" >&2
  exit 1
}

[ $# -gt 0 ] || fail 'give a command, as in: with-cluster.sh sinfo'
for program in munged slurmctld slurmd sbatch; do
  command -v $program >/dev/null || fail "$program is missing. Install slurmctld, slurmd, slurm-client and munge."
done

# The daemons listen on the address of the machine's name. If that is not loopback, they get a name of their own.
if [ "$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }')" != 127.0.0.1 ]; then
  [ "$(hostname)" != localhost ] && unshare --uts true 2>/dev/null ||
    fail "$(hostname) must resolve to 127.0.0.1, or this must run as root."
  exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$0" "$@"
fi

home=$(mktemp -d /tmp/motes-slurm-XXXXXX)
export SLURM_CONF=$home/slurm.conf
started=()

# Tries a command for up to some seconds.
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    [ $SECONDS -lt $deadline ] || return 1
    sleep 0.2
  done
}
is_ready() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
is_empty() { [ -z "$(squeue --noheader 2>/dev/null)" ]; }
has_ended() { ! kill -0 "$1" 2>/dev/null; }

stop() {
  trap '' INT TERM HUP
  set +e
  [ -z "${command:-}" ] || kill "$command" 2>/dev/null
  if [ -n "${ready:-}" ]; then
    scancel --quiet --partition=main
    within 30 is_empty
  fi
  for pid in "${started[@]}"; do
    kill "$pid" 2>/dev/null
    within 10 has_ended "$pid" || kill -KILL "$pid"
  done
  rm -rf "$home"
}
trap stop EXIT
trap 'exit 130' INT TERM HUP

# In a session of its own, a daemon outlives Ctrl-C until the jobs are cancelled. The last to start is the first to stop.
start() {
  setsid "$@" </dev/null >"$home/$1.log" 2>&1 &
  started=($! "${started[@]}")
}

read -r controller_port node_port < <(node -e '
  const listen = () => new Promise((done) => {
    const server = require("node:net").createServer().listen(0, "127.0.0.1", () => done(server.address().port));
  });
  Promise.all([listen(), listen()]).then((ports) => process.stdout.write(ports.join(" ") + "\n", process.exit));')

mkdir "$home/state" "$home/spool"
chmod 711 "$home"
(umask 077 && head -c 128 /dev/urandom >"$home/munge.key")
cat >"$SLURM_CONF" <<CONF
ClusterName=motes
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
# A requeued job waits for its credential to expire.
AuthInfo=socket=$home/munge.socket,cred_expire=10
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
PlugStackConfig=$home/plugstack.conf
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerType=sched/builtin
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
MessageTimeout=30
KillWait=20
MinJobAge=3600
ReturnToService=2
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=32 RealMemory=64000
PartitionName=main Nodes=node Default=YES State=UP
CONF

start munged --foreground --socket="$home/munge.socket" --key-file="$home/munge.key" --origin=127.0.0.1 \
  --pid-file="$home/munged.pid" --seed-file="$home/munged.seed"
if within 30 test -S "$home/munge.socket"; then
  start slurmctld -D
  start slurmd -D -N node
  if within 90 is_ready; then ready=yes; fi
fi
if [ -z "${ready:-}" ]; then
  tail -n 20 "$home"/*.log >&2
  fail 'the cluster did not start.'
fi

# In the background, so that a signal is handled at once.
"$@" <&0 &
command=$!
wait $command && code=0 || code=$?
command=
exit $code
