import compileall
import functools
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import hypothesis
import pytest

import island_iaeda
from island_iaeda.formats.fetching import fetched_path
from island_iaeda.immune.planning import sizing
from tests.support import QUICK, ROOT, skip_if_quick

VARIABLE = "ISLAND_IAEDA_INSTANCES"
INSTANCES = Path(os.environ.get(VARIABLE) or fetched_path("any").parent).resolve()

hypothesis.settings.register_profile(
    "quick",
    max_examples=100,
    derandomize=True,
    deadline=None,
    phases=[hypothesis.Phase.explicit, hypothesis.Phase.generate],  # shrinking can take minutes
    suppress_health_check=list(hypothesis.HealthCheck),  # several of them time the machine
)
hypothesis.settings.register_profile(
    "long",
    hypothesis.settings.get_profile("quick"),
    max_examples=10_000,
    derandomize=False,
    phases=list(hypothesis.Phase),
)
hypothesis.settings.load_profile("quick")


@functools.cache
def _compile_kernels():
    for algorithm in "ia-eda", "ia":
        island_iaeda.solve("uniform:20", generations=1, algorithm=algorithm)


@pytest.fixture(autouse=True)
def _compiled_kernels(request):
    if "wheel" not in request.fixturenames:  # which has a cache of its own
        _compile_kernels()


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small_regions(monkeypatch):
    """So that a thousand cities are divided as a million are."""
    monkeypatch.setattr(sizing, "WHOLE_CITIES", 500)
    monkeypatch.setattr(sizing, "USUAL_REGIONS", 3)
    monkeypatch.setattr(sizing, "SMALLEST_REGION", 100)


@pytest.fixture
def never_whole(monkeypatch):
    """So that a thousand cities are taken a block or a region at a time, as ten million are."""
    sizes = {"MOST_AT_ONCE": 500, "WHOLE_CITIES": 500, "BLOCK": 300, "LARGEST_REGION": 400}
    for name, size in (sizes | {"SMALLEST_REGION": 100, "USUAL_REGIONS": 3}).items():
        monkeypatch.setattr(sizing, name, size)


@pytest.fixture(scope="session")
def published():
    """Finds a published instance, or its optimal tour. Skips the test if it is not there."""
    files = {path.name: path for path in INSTANCES.rglob("*.*")}

    def find(name, tour=False):
        wanted = [f"{name}.opt.tour"] if tour else [f"{name}.tsp", f"{name}.atsp"]
        found = [files[each] for each in wanted if each in files]
        return found[0] if found else pytest.skip(f"{wanted[0]} is not fetched, nor in ${VARIABLE}")

    return find


@pytest.fixture(scope="session")
def routing():
    """The folder of published instances with rules. Skips the test if it is not there."""
    found = [each / "routing" for each in (INSTANCES, *INSTANCES.parents[:2])]
    found = [each for each in found if (each / "best-known.csv").exists()]
    return found[0] if found else pytest.skip(f"no folder `routing` is in or beside ${VARIABLE}")


@pytest.fixture
def wheel(tmp_path):
    """The environment of the built wheel, unpacked in `site`."""
    skip_if_quick()
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as archive:
        archive.extractall("site")
    compileall.compile_dir("site", quiet=1)  # as pip does
    return {"PYTHONPATH": "site", "ISLAND_IAEDA_CACHE": "cache"}


def pytest_make_parametrize_id(val, argname):
    """Workers must collect the same names, and bytes may differ: gzip's hold the time."""
    return argname if isinstance(val, bytes) else None


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out slow tests, and MPI's")


def pytest_configure(config):
    if config.getoption("quick"):
        os.environ[QUICK], config.option.markexpr = "1", "not slow"


def pytest_collection_modifyitems(items):
    """The wheel compiles while the other workers do. Then SLURM's tests, which mostly wait."""
    items.sort(key=lambda item: [name not in item.fixturenames for name in ("wheel", "cluster")])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs all that the tests need. It can lack only the instances, if it names none."""
    report = yield
    if report.skipped and os.environ.get("CI") and QUICK not in os.environ:
        excused = VARIABLE in str(report.longrepr) and not os.environ.get(VARIABLE)
        if not excused:
            report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report
