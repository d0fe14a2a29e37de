import json
import os
import pty
import re
import subprocess
from pathlib import Path
from signal import SIGUSR1

import numpy as np
import psutil
import pytest

from tests.support import BIN, PATIENCE, ROOT, open_mpi, read_tour, run, solve_json, wait_until

RUN = ["uniform:12000", "--generations", 130, "--population", 12, "--seed", 1]
ENDLESS = ["uniform:3000", "--time-limit", "1h"]


def log(name="job"):
    return "".join(path.read_text() for path in Path(name).glob("*.log"))


def wait_for_search():
    wait_until(lambda: "islands, seed" in log())


def warn(cluster, job, signal="USR1"):
    """Hold the job's ranks until the warning has reached one, so that the run cannot end first."""
    ranks = cluster.ranks(job)
    for rank in ranks:
        rank.suspend()
    cluster.signal(job, signal)
    wait_until(lambda: any(map(has_usr1_pending, ranks)))
    for rank in ranks:
        rank.resume()


def has_usr1_pending(process):
    pending = re.search(r"ShdPnd:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[1]
    return int(pending, 16) >> (SIGUSR1 - 1) & 1


def site(launcher):
    return {"LAUNCHER": launcher, **(open_mpi() if "pmix" in launcher or "." in launcher else {})}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    tour = tmp_path_factory.mktemp("unbroken") / "best.tour"
    solve_json(*RUN, "-o", tour, ranks=2)
    return read_tour(tour)


@pytest.mark.parametrize(
    ("launcher", "signal"),
    [
        ("srun --mpi=pmi2", "USR1"),
        ("mpirun", "USR1"),
        ("srun --mpi=pmix", "USR1"),
        ("mpirun.openmpi", "TERM"),
    ],
)
def test_a_warned_job_saves_requeues_and_ends_on_the_unbroken_tour(
    cluster, unbroken, launcher, signal
):
    job = cluster.submit("submit", "job", "solve", *RUN, **site(launcher))
    wait_for_search()
    warn(cluster, job, signal)
    assert cluster.outcomes(job) == [("COMPLETED", 1)], log()
    assert "resumed at generation" in log() and "warning" not in log()
    assert read_tour("job/best.tour") == unbroken
    assert json.loads(Path("job/result.json").read_text())["islands"] == 2


def test_a_warned_proof_requeues_and_ends_with_its_certificate(cluster):
    words = "uniform:400", "--certificate", "proof", "--seed", 1
    job = cluster.submit("submit", "job", "solve", *words, **site("srun --mpi=pmi2"))
    wait_for_search()
    warn(cluster, job)
    assert cluster.outcomes(job) == [("COMPLETED", 1)], log()
    assert run("check", "uniform:400", "job/best.tour", "--certificate", "proof").returncode == 0


def test_warned_routes_with_rules_requeue_and_end_valid(cluster):
    rules = "uniform:60", "--vehicles", 3, "--objective", "longest"
    job = cluster.submit("submit", "job", "solve", *rules, "--time-limit", 4, **site("mpirun"))
    wait_for_search()
    warn(cluster, job)
    assert cluster.outcomes(job) == [("COMPLETED", 1)], log()
    assert "3 routes" in run("check", *rules, "job/best.tour").stdout


@pytest.mark.parametrize("launcher", ["", "mpirun"])
def test_a_job_that_is_warned_while_it_compiles_requeues(cluster, launcher):
    cold = {"ISLAND_IAEDA_CACHE": "cache", "LAUNCHER": launcher}
    job = cluster.submit("submit", "job", "solve", *RUN, **cold)
    wait_until(lambda: "compiling" in log())
    cluster.signal(job)
    wait_until(lambda: "requeueing" in log() or "ended" in log())
    wait_until(lambda: cluster.run("squeue", "-hj", job, "-O", "RestartCnt") != "0", pause=0.3)
    cluster.run("scancel", job)
    assert cluster.outcomes(job) == [("CANCELLED", 1)], log()
    assert "Traceback" not in log()


def test_a_job_that_is_warned_before_it_launches_requeues_up_to_its_limit(cluster):
    Path("site.sh").write_text(
        f"source {Path(__file__).parents[2]}/hpc/slurm/site.sh\n"
        "load_environment() { [[ ! $SLURM_JOB_ID ]] || kill -USR1 $$; }\n"
    )
    job = cluster.submit(
        "submit", "job", "solve", *RUN, ISLAND_IAEDA_SITE="./site.sh", MOST_REQUEUES="1"
    )
    assert cluster.outcomes(job) == [("FAILED", 1)], log()
    assert "not requeued, after 1 times" in log()


@pytest.mark.parametrize(
    ("words", "site", "cause"),
    [
        (["solve", "nowhere.tsp"], {}, "nowhere.tsp: cannot be read"),
        (["solve", "uniform:9", "--time-limt=1h"], {}, "--time-limit"),
        (["experiment", "uniform:9", "--algorithms=ai"], {}, "'ai' is unknown"),
        (["solve", "uniform:9", "--islands=3"], {"RANKS": "4"}, "too few for 4 ranks"),
        (["solve", "uniform:9", "--population=6"], {"RANKS": "4"}, "cannot serve 4 islands"),
        (["solve", "uniform:9", "--seed=1"], {"SEEDS": "1-3"}, "each task has its own"),
        (["solve", "uniform:9", "-o", "t"], {"SEEDS": "1-3"}, "each task has its own"),
        (["batch", "nowhere.csv"], {}, "nowhere.csv: cannot be read"),
        (["solve", "uniform:9"], {"WALL_TIME": "4:00"}, "WALL_TIME is 240 s"),
        (["solve", "uniform:9"], {"RANKS": "many"}, "RANKS must be a whole number"),
    ],
)
def test_a_slip_is_refused_before_the_queue(cluster, words, site, cause):
    assert cause in cluster.refusal(*words, **site)


def test_a_job_whose_input_has_gone_bad_is_not_requeued_and_takes_the_sites_memory_and_mail(
    cluster,
):
    Path("it.csv").write_text("x,y\n0,0\n3,4\n")
    site = {"SBATCH_OPTIONS": "--hold --mem=1G", "MAIL_USER": "root", "MAIL_TYPE": "BEGIN"}
    job = cluster.submit("submit", "job", "solve", "it.csv", **site)
    shown = cluster.run("scontrol", "show", "job", job)
    assert "MinMemoryNode=1G" in shown and "MailUser=root MailType=BEGIN" in shown
    Path("it.csv").unlink()
    cluster.run("scontrol", "update", f"JobId={job}", "MailType=NONE")
    cluster.run("scontrol", "release", job)
    assert cluster.outcomes(job) == [("FAILED", 0)]
    assert "it.csv: cannot be read" in log()


def test_a_job_that_keeps_failing_with_no_progress_is_requeued_only_so_often(cluster):
    job = cluster.submit("submit", "job", "solve", *ENDLESS, MOST_FAILURES="1")
    for start in 1, 2:
        wait_until(lambda start=start: log().count("islands, seed") == start)
        psutil.Process(int(Path("job/run.h5.lock").read_text().split()[1])).kill()
    assert cluster.outcomes(job) == [("FAILED", 1)], log()
    assert "after 1 tries with no progress" in log()


def test_a_job_meets_each_kind_of_trouble_and_ends_with_a_valid_tour(cluster):
    words = [cluster.small_disk, "--troubles", 5, "--instance", "uniform:5000"]
    done = run(
        *words, program=["-m", "hpc.slurm_soak"], env=cluster.env | {"PYTHONPATH": str(ROOT)}
    )
    said = log(cluster.small_disk / "soak")
    assert done.returncode == 0, done.stderr + said
    assert "has been silent" in said and "requeued from outside" in said and "cancelled" not in said


def test_a_preempted_job_is_called_that_and_one_that_is_asked_to_stop_stays_stopped(cluster):
    job = cluster.submit("submit", "job", "solve", *ENDLESS)
    wait_for_search()
    cluster.run("sbatch", "--partition=urgent", "--ntasks=16", "--output=/dev/null", "--wrap=true")
    wait_until(lambda: "resumed at generation" in log())
    assert run("stop", "job/run.h5").returncode == 0
    assert cluster.outcomes(job) == [("FAILED", 1)], log()
    assert "preempt" in log() and "stopped by request" in log() and "cancelled" not in log()


def test_an_mpirun_that_is_a_script_gives_way_to_hydra(cluster):
    Path("intel").mkdir()
    Path("intel/mpirun").write_text("#!/bin/sh\necho swallowed >&2; exit 2\n")
    Path("intel/mpirun").chmod(0o755)
    for program in "mpiexec.hydra", "hydra_pmi_proxy":
        Path("intel", program).symlink_to(BIN / program)
    job = cluster.submit(
        "submit", "job", "solve", "uniform:50", LAUNCHER=f"{Path.cwd()}/intel/mpirun"
    )
    assert cluster.outcomes(job) == [("COMPLETED", 0)], log()
    assert "on 2 islands" in log()


def test_commands_typed_in_the_shell_of_a_step_run_alone_and_ranks_stay_local(cluster):
    ours, theirs = pty.openpty()
    shell = ["srun", "-n4", "--mpi=pmi2", "--pty", "bash", "--norc"]
    process = subprocess.Popen(shell, env=cluster.env, stdin=theirs, stdout=theirs, stderr=theirs)
    solve = "island-iaeda solve uniform:20 --json -q"
    far = "SLURM_NODELIST=far SLURM_JOB_NODELIST=far"
    os.write(ours, f"{solve} >one; {far} {solve} --ranks 3 >three; exit\n".encode())
    assert process.wait(PATIENCE) == 0, os.read(ours, 9999)
    os.close(ours)
    os.close(theirs)
    assert [json.loads(Path(name).read_text())["islands"] for name in ("one", "three")] == [1, 3]


def test_a_job_inherits_nothing_from_the_allocation_that_submits_it(cluster):
    outer = {"SLURM_JOB_ID": "9999", "SLURM_MEM_PER_NODE": "1", "SLURM_CPU_BIND": "mask_cpu:0x100"}
    job = cluster.submit("submit", "job", "solve", "uniform:500", "--population", 600, **outer)
    assert cluster.outcomes(job) == [("COMPLETED", 0)], log()


@pytest.mark.parametrize(
    ("library", "site", "launcher"),
    [
        ("MPICH", {}, "srun --mpi=pmi2"),
        ("MPICH", {"SLURM_MPI_TYPE": "pmix"}, "srun --mpi=pmi2"),
        ("MPICH", {"SLURM_MPI_TYPE": "cray_shasta"}, "srun"),
        ("Open MPI", {}, "srun --mpi=pmix"),
        ("Open MPI", {"SLURM_MPI_TYPE": "pmix_v4"}, "srun"),
        ("Intel MPI", {}, "mpirun"),
        ("Intel MPI", {"I_MPI_PMI_LIBRARY": "libpmi2.so"}, "srun --mpi=pmi2"),
    ],
)
def test_the_launcher_suits_the_library_and_the_site(cluster, library, site, launcher):
    script = (ROOT / "hpc/slurm/job.sbatch").read_text()
    function = re.search(r"^usual_launcher\(\).*?^}", script, re.DOTALL | re.MULTILINE)[0]
    env = open_mpi() if library == "Open MPI" else {}
    absent = 'island-iaeda() { echo "Intel MPI"; }\n' * (library == "Intel MPI")
    assert (
        cluster.run("bash", "-c", f"{absent}{function}\nusual_launcher", **site, **env) == launcher
    )


def test_a_cancelled_job_saves_and_is_not_requeued(cluster):
    job = cluster.submit("submit", "job", "solve", *ENDLESS)
    wait_for_search()
    assert f"SLURM job {job}" in Path("job/run.h5.lock").read_text()
    cluster.run("scancel", job)
    assert cluster.outcomes(job) == [("CANCELLED", 0)], log()
    assert "paused (signal)" in run("status", "job/run.h5").stdout


@pytest.mark.parametrize(
    ("plugin", "library"), [("none", "MPICH"), ("pmix", "MPICH"), ("pmi2", "Open MPI")]
)
def test_srun_with_the_wrong_plugin_fails_and_names_the_right_one(cluster, plugin, library):
    env = open_mpi() if library == "Open MPI" else {}
    job = cluster.submit("submit", "job", "solve", *RUN, LAUNCHER=f"srun --mpi={plugin}", **env)
    assert cluster.outcomes(job) == [("FAILED", 0)]
    assert f"for {library}" in log() and "generation" not in log()


def test_the_ready_job_solves_its_instance(cluster, published):
    job = cluster.submit("ja9847", "--time-limit", 3, INSTANCES=str(published("ja9847").parent))
    assert cluster.outcomes(job) == [("COMPLETED", 0)], log("ja9847")
    assert json.loads(Path("ja9847/result.json").read_text())["best_known"] == 491924


def test_an_array_runs_each_seed_and_requeues_only_the_task_that_was_warned(cluster):
    job = cluster.submit("seeds", "7-8", "job", *RUN[:-2])
    wait_until(lambda: "islands, seed 8" in log())
    warn(cluster, f"{job}_8")
    assert cluster.outcomes(job) == [("COMPLETED", 0), ("COMPLETED", 1)], log()
    for seed in 7, 8:
        result = json.loads(Path(f"job/seed-{seed}/result.json").read_text())
        assert (result["seed"], result["generations"]) == (seed, 130)


def test_an_experiment_requeues_and_ends_with_every_run(cluster):
    design = ["uniform:150", "--algorithms", "ia,ia-pbil", "--runs", 4]
    job = cluster.submit("submit", "job", "experiment", *design)
    wait_until(lambda: "1 of 8" in log())
    warn(cluster, job)
    assert cluster.outcomes(job) == [("COMPLETED", 1)], log()
    assert log().count(" of 8: ") == 8
    assert "| uniform:150 | ia-pbil | 4 | 2000 |" in Path("job/summary.md").read_text()


def test_the_scripts_of_a_wheel_submit_a_batch_an_experiment_and_a_merge(cluster, wheel):
    """The jobs use this clone's kernels, which are compiled already."""
    assert run("slurm", "scripts", env=wheel).returncode == 0
    assert {path.name: path.read_bytes() for path in Path("scripts").iterdir()} == {
        path.name: path.read_bytes() for path in (ROOT / "hpc/slurm").iterdir()
    }
    np.save("many.npy", np.random.default_rng(0).random((5, 12, 2)))
    lengths = [
        solve_json("uniform:300", "--generations", 0, "--seed", seed, "-o", f"{name}.tour")[
            "length"
        ]
        for seed, name in enumerate("ab")
    ]
    commands = {
        "batch": ["many.npy"],
        "experiment": ["uniform:50", "--algorithms", "ia-eda", "--runs", 2],
        "merge": ["uniform:300", "a.tour", "b.tour", "--seed", 1],
    }
    jobs = {
        name: cluster.run("scripts/submit", name, name, *words, RUNS=os.getcwd())
        for name, words in commands.items()
    }
    for name, job in jobs.items():
        assert cluster.outcomes(job) == [("COMPLETED", 0)], log(name)
    assert np.load("batch/tours/many.npy").shape == (5, 12)
    assert "2 runs have ended" in Path("experiment/report.md").read_text()
    assert json.loads(Path("merge/result.json").read_text())["length"] < min(lengths)


def test_the_scripts_are_never_written_over():
    assert run("slurm", "scripts").returncode == 0
    Path("scripts/site.sh").write_text("mine")
    assert "is kept as it is" in run("slurm", "scripts").stderr
    assert Path("scripts/site.sh").read_text() == "mine"
