// The job scripts never vary. Every path reaches them as an argument, so none is read by a shell or
// as an #SBATCH line. They open their own logs, since sbatch would expand % and \ in --output.

export interface Script {
  readonly name: string;
  readonly text: string;
}

export const ELEMENT_SCRIPT: Script = {
  name: 'worker.sh',
  text: `#!/bin/sh
# Arguments: the folder for logs, then a command, which is also given the id of this element.
id="$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID"
exec >>"$1/worker-$id.log" 2>&1
shift
exec "$@" "$id"
`,
};

export const COORDINATOR_SCRIPT: Script = {
  name: 'coordinator.sh',
  text: `#!/bin/sh
# Arguments: the working folder; files for the output, the log and the exit code; the most restarts; a command.
folder=$1 output=$2 log=$3 exit_code=$4 restarts=$5 stopped=
shift 5
near_time_limit() {
  if [ "\${SLURM_RESTART_COUNT:-0}" -lt "$restarts" ]; then
    echo "note: Job $SLURM_JOB_ID is near its time limit, and goes back into the queue to carry on."
    scontrol requeue "$SLURM_JOB_ID"
  fi
}
trap near_time_limit USR1
# Slurm sends this to the command too, which needs a moment to save the run and to cancel its workers.
trap stopped=yes TERM
exec >>"$log" 2>&1
cd "$folder" || exit
"$@" >"$output" &
child=$!
# A signal ends a wait early.
until wait "$child"; code=$?; ! kill -0 "$child" 2>/dev/null; do :; done
[ -n "$stopped" ] || { echo "$code" >"$exit_code.partial" && mv "$exit_code.partial" "$exit_code"; }
exit "$code"
`,
};
