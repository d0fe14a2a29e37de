import os

import pytest

import island_iaeda
from tests.support import SHARED


@pytest.fixture(scope="session", autouse=True)
def _compiled_kernels():
    for algorithm in "ia-eda", "ia":
        island_iaeda.solve("uniform:20", generations=1, algorithm=algorithm)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def instances():
    if not (SHARED / "instances").is_dir():
        pytest.skip("the benchmark instances are not in ../shared")
    return SHARED / "instances"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"no test may skip in CI: {report.longrepr}"
    return report
