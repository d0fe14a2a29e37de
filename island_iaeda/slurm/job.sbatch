#!/usr/bin/env bash
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@300
# Run island-iaeda with this script's arguments. Save before the time limit, requeue and resume,
# until the run ends, or fails again and again. `submit` passes sbatch the site's options.

export SLURM_EXPORT_ENV=ALL # or, where the site's default is none, srun would drop the modules
warned= # when, in this script's seconds
trap 'warned=${warned:-$SECONDS}' USR1 TERM
say() { echo "job.sbatch: $(date '+%F %T'): $*" >&2; }

# shellcheck source=hpc/slurm/site.sh
source "${ISLAND_IAEDA_SITE:-hpc/slurm/site.sh}" || exit 2
load_environment || [[ $warned ]] || exit 2
: "${WARNING:=300}" "${WATCHDOG:=$((WARNING / 2))}" "${MOST_FAILURES:=3}" # an older site.sh lacks some

seed=${SLURM_ARRAY_TASK_ID:-}
job=${seed:+${SLURM_ARRAY_JOB_ID}_$seed} # the last task's own id would name the whole array
job=${job:-$SLURM_JOB_ID}
restarts=${SLURM_RESTART_COUNT:-0}
folder=$RUNS/$SLURM_JOB_NAME${seed:+/seed-$seed}
mkdir -p "$folder" || exit 2
if [[ $1 == experiment || $1 == batch ]]; then
    flags=(--results "$folder")
    result=summary.md
elif [[ $1 == merge ]]; then # it is brief, so after a requeue it starts over
    flags=(--output "$folder/best.tour" --with-rows --json)
    result=result.json
else
    flags=(--checkpoint "$folder/run.h5" --resume --output "$folder/best.tour" --with-rows --json)
    flags+=(--watchdog "$WATCHDOG")
    result=result.json
fi
command=(island-iaeda "$1" "${flags[@]}" ${seed:+"--seed=$seed"} "${@:2}")

# A killed MPICH step leaves shared memory behind, named by the job and the step. A requeued job has
# those numbers again, and would fail as it starts. Only this user's unmapped segments are removed.
# shellcheck disable=SC2317,SC2329 # srun calls it, on each node
remove_orphaned_memory() {
    local segment
    for segment in /dev/shm/mpich_*; do
        if [[ -O $segment ]] && (($(date +%s) - $(stat -c %Y "$segment") > 2)); then
            grep -qsF "$segment" /proc/[0-9]*/maps || rm -f "$segment"
        fi
    done
}

# The site's own default plugin, unless the MPI library is known to lack it.
usual_launcher() {
    local library default=${SLURM_MPI_TYPE:-}
    library=$(island-iaeda doctor --library 2>/dev/null)
    [[ $default ]] || default=$(scontrol show config | sed -n 's/^MpiDefault *= *//p')
    [[ $library == "Intel MPI" && ! ${I_MPI_PMI_LIBRARY:-} ]] && default=unusable
    case $library/$default in
    */unusable) echo mpirun ;;
    "Open MPI"/pmix* | */cray_shasta | "Intel MPI"/pmi*) echo srun ;;
    "Open MPI"/*) echo srun --mpi=pmix ;;
    */ | */none | */"(null)" | */pmix*) echo srun --mpi=pmi2 ;;
    *) echo srun ;;
    esac
}

choose_launcher() {
    local path
    read -ra launcher <<<"${LAUNCHER:-$(usual_launcher)}"
    path=$(command -v "${launcher[0]}")
    if [[ ${launcher[0]} == *srun ]]; then
        # If one rank dies, end the others. --kill-on-bad-exit would take exit 75 for a death too.
        launcher+=(--wait=5)
        ((restarts == 0)) || srun --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 --mpi=none \
            bash -c "$(declare -f remove_orphaned_memory); remove_orphaned_memory"
    elif [[ $path == */mpirun && $(head -c 2 "$path") == '#!' && -x ${path%/*}/mpiexec.hydra ]]; then
        launcher[0]=${path%/*}/mpiexec.hydra # Intel's mpirun is a script, which swallows USR1
    fi
}

# Pass on USR1, never TERM, after which Open MPI kills the ranks before they have saved. Repeat it,
# since a launcher that is still starting may lose it. Leave time to requeue if the ranks hang.
ask_to_stop() {
    if ((SECONDS - warned < WARNING * 3 / 4)); then
        kill -USR1 "$1"
    elif ((SECONDS - warned < WARNING * 3 / 4 + 5)); then
        kill -TERM "$1"
    else
        kill -KILL "$1"
    fi 2>/dev/null
}

run() {
    "${launcher[@]}" "${command[@]}" >"$folder/result.$job" &
    local child=$! code
    while kill -0 $child 2>/dev/null; do
        [[ $warned ]] && ask_to_stop $child
        sleep 1
    done
    wait $child
    code=$?
    grep -qs '"stop_reason": "stop_command"' "$folder/result.$job" && stopped=yes
    if [[ -s $folder/result.$job ]] && ((code == 0 || code == 75)); then
        mv "$folder/result.$job" "$folder/$result"
    fi
    rm -f "$folder/result.$job"
    return $code
}

# A job that never took its lock has a fault in how it is launched, which no requeue mends.
has_begun() { [[ -e $folder/run.h5 || -e $folder/run.h5.lock || -d $folder/runs ]]; }

progress() {
    if [[ -d $folder/runs ]]; then
        find "$folder/runs" -name '*.json' -o -name '*.jsonl' | wc -l
    else
        island-iaeda status "$folder/run.h5" 2>/dev/null | grep -Em1 '^(finished|time used)'
    fi
}

# Counts this one, and those before it in this job that left the run where it is now.
failures_in_a_row() {
    local now count before
    now="job $job, $(progress)"
    read -r count before 2>/dev/null <"$folder/failures"
    [[ $before == "${now% }" ]] || count=0
    echo "$((count + 1)) $now" 2>/dev/null >"$folder/failures"
    echo $((count + 1))
}

# Why SLURM itself is ending this job, if it is.
ended_by_slurm() {
    local facts
    facts=$(scontrol --oneliner show job "$job")
    if [[ $facts =~ \ PreemptTime=[0-9] || $facts == *JobState=PREEMPTED* ]]; then
        echo preempted
    elif [[ $facts =~ \ Restarts=([0-9]+) ]] && ((BASH_REMATCH[1] > restarts)); then
        echo "requeued from outside, as by preemption"
    elif [[ $facts == *Reason=TimeLimit* ]]; then
        echo "out of wall time"
    elif [[ $facts =~ JobState=(COMPLETING|CANCELLED) ]]; then
        echo cancelled
    fi
}

requeue() {
    if ((restarts >= MOST_REQUEUES)); then
        say "not requeued, after $MOST_REQUEUES times. Submit it again to continue."
    else
        say "$1"
        scontrol requeue "$job" && exit 0
    fi
}

say "start $((restarts + 1)) of job $job"
code=75 stopped=
if [[ ! $warned ]]; then
    choose_launcher
fi
if [[ ! $warned ]]; then
    run
    code=$?
fi
# A signal that comes before the ranks can catch it kills them, with a code of the launcher's choice.
if [[ $warned ]] && ((code > 2)); then
    code=75
fi

cause=$(ended_by_slurm)
if ((code == 0 || code == 2)); then
    say "the run ended with exit code $code"
elif [[ $cause == cancelled ]]; then
    say "cancelled. Submit it again to continue."
elif [[ $cause == requeued* ]]; then
    say "$cause"
elif [[ $cause ]]; then
    requeue "$cause; requeueing"
elif [[ $stopped ]]; then
    say "stopped by request. Submit it again to continue."
elif ((code == 75)); then
    requeue requeueing
elif ! has_begun; then
    say "the run failed to start, with exit code $code"
elif (($(failures_in_a_row) > MOST_FAILURES)); then
    say "the run failed with exit code $code. Not requeued, after $MOST_FAILURES tries with no progress."
else
    requeue "the run failed with exit code $code; requeueing, to go on from the last save"
fi
exit "$code"
