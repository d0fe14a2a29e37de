#!/usr/bin/env bash
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@300
# Run island-iaeda with this script's arguments. Save before the time limit, requeue and resume,
# until the run ends or fails. `submit` passes sbatch the site's options.

warned=
trap 'warned=yes' USR1 TERM
say() { echo "job.sbatch: $(date '+%F %T'): $*" >&2; }

# shellcheck source=hpc/slurm/site.sh
source "${ISLAND_IAEDA_SITE:-hpc/slurm/site.sh}" || exit 2
load_environment || [[ $warned ]] || exit 2

seed=${SLURM_ARRAY_TASK_ID:-}
job=${seed:+${SLURM_ARRAY_JOB_ID}_$seed} # the last task's own id would name the whole array
job=${job:-$SLURM_JOB_ID}
folder=$RUNS/$SLURM_JOB_NAME${seed:+/seed-$seed}
mkdir -p "$folder" || exit 2
if [[ $1 == experiment ]]; then
    files=(--results "$folder")
    result=summary.md
else
    files=(--checkpoint "$folder/run.h5" --resume --output "$folder/best.tour" --json)
    result=result.json
fi
command=(island-iaeda "$1" "${files[@]}" ${seed:+"--seed=$seed"} "${@:2}")

read -ra launcher <<<"$LAUNCHER"
if [[ ${launcher[0]} == *srun ]]; then
    # If one rank dies, end the others. --kill-on-bad-exit would take exit 75 for a death too.
    launcher+=(--wait=5)
    # A killed MPICH step leaves shared memory behind, under the name of the job's first step.
    srun --ntasks=1 --nodes=1 true
fi

run() {
    "${launcher[@]}" "${command[@]}" >"$folder/result.$job" &
    local child=$! code
    # Pass on USR1, never TERM, after which Open MPI kills the ranks before they have saved.
    # Repeat it, since a launcher that is still starting may lose it.
    while kill -0 $child 2>/dev/null; do
        [[ $warned ]] && kill -USR1 $child 2>/dev/null
        sleep 1
    done
    wait $child
    code=$?
    if [[ -s $folder/result.$job ]]; then
        mv "$folder/result.$job" "$folder/$result"
    fi
    rm -f "$folder/result.$job"
    return $code
}

say "start $((${SLURM_RESTART_COUNT:-0} + 1)) of job $job"
code=75
if [[ ! $warned ]]; then
    run
    code=$?
fi
# A signal that comes before the ranks can catch it kills them, with a code of the launcher's choice.
if [[ $warned ]] && ((code > 2)); then
    code=75
fi

if ((code != 75)); then
    say "the run ended with exit code $code"
elif [[ $(squeue --noheader --jobs="$job" --format=%T) == COMPLETING ]]; then
    say "cancelled. Submit it again to continue."
elif ((${SLURM_RESTART_COUNT:-0} >= MOST_REQUEUES)); then
    say "not requeued, after $MOST_REQUEUES times. Submit it again to continue."
else
    say "requeueing"
    scontrol requeue "$job" && exit 0
fi
exit "$code"
