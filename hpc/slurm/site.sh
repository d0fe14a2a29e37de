# shellcheck shell=bash
# All that varies by site. Edit it once. A variable in the environment wins over its value here:
#   RANKS=256 hpc/slurm/mona-lisa100K

: "${ACCOUNT:=}"   # empty for your default
: "${PARTITION:=}" # likewise
: "${RANKS:=32}"
: "${MEMORY_PER_RANK:=2G}"
: "${WALL_TIME:=4:00:00}" # of each stay in the queue, not of the run
: "${WARNING:=300}"       # seconds before that, to save in
: "${MOST_REQUEUES:=200}"
: "${SBATCH_OPTIONS:=}" # any others, such as --qos=long

# For Open MPI, "srun --mpi=pmix". "mpirun" suits both.
: "${LAUNCHER:=srun --mpi=pmi2}"

: "${RUNS:=${SCRATCH:-$HOME}/island-iaeda-runs}" # gets a folder for each job
: "${INSTANCES:=}" # a folder with NAME.tsp for the ready jobs; empty for fetched instances

# Runs on the compute node. It must put island-iaeda and the MPI library within reach.
load_environment() {
    # module load python openmpi
    # source "$HOME/island-iaeda/.venv/bin/activate"
    :
}
