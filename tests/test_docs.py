import re

from island_iaeda.cli.solve import solve
from tests.support import ROOT

USAGE = (ROOT / "docs/usage.md").read_text()


def test_the_python_example_runs():
    (example,) = re.findall(r"```python\n(.*?)```", USAGE, re.DOTALL)
    names = {}
    exec(example, names)
    assert sorted(names["visits"]) == list(range(1, 1001))


def test_every_flag_is_in_the_manual():
    flags = [flag for option in solve.params for flag in option.opts if flag.startswith("-")]
    assert [flag for flag in flags if f"`{flag}" not in USAGE] == []
