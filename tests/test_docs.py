import json
import re

import pytest

from island_iaeda import check
from island_iaeda.cli.main import island_iaeda
from tests.support import ROOT, run

PAGES = {path: path.read_text() for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}
EXAMPLES = [
    pytest.param(example, id=f"{path.stem}-{k}")
    for path, text in PAGES.items()
    for k, example in enumerate(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
]


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_python_example_runs_and_its_assertions_hold(example):
    assert "assert " in example
    exec(example, {"__name__": "__main__"})


@pytest.mark.parametrize("command", island_iaeda.commands.values(), ids=lambda each: each.name)
def test_every_flag_is_in_the_manual(command):
    manual = "".join(PAGES.values())
    flags = [flag for option in command.params for flag in option.opts if flag.startswith("--")]
    assert [flag for flag in flags if not re.search(rf"{flag}(?![\w-])", manual)] == []


def test_every_link_leads_to_a_file():
    links = [
        path.parent / target
        for path, text in PAGES.items()
        for target in re.findall(r"\]\(([^)#:]+)[)#]", text)
    ]
    assert len(links) > 20 and [link for link in links if not link.exists()] == []


def test_every_source_file_that_the_docs_name_is_there():
    named = set(re.findall(r"`([\w/]+\.py)`", "".join(PAGES.values())))
    there = [
        path.as_posix()
        for top in ("island_iaeda", "hpc", "tests")
        for path in (ROOT / top).rglob("*.py")
    ]
    assert len(named) > 20
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in there)] == []


def test_the_record_tour_has_the_length_that_the_readme_gives(published):
    length = check(published("mona-lisa100K"), ROOT / "records/mona-lisa100K.tour")
    assert length == 5_757_191 and f"{length:,}" in PAGES[ROOT / "README.md"]


def test_the_record_routes_are_as_good_as_their_table_says(routing):
    rows = re.findall(
        r"\| `(\S+)\.sol` \|.*?\| ([\d,.]+) \|", (ROOT / "records/README.md").read_text()
    )
    assert len(rows) == len(list(ROOT.glob("records/*.sol"))) > 0
    for name, value in rows:
        (instance,) = routing.glob(f"*/{name}.*")
        flags = ["--vehicles", name.partition("_")[2]] if "_" in name else []
        facts = json.loads(
            run("check", instance, ROOT / f"records/{name}.sol", "--json", *flags).stdout
        )
        assert f"{round(facts['prize'] or max(facts['route_lengths']), 2):,}" == value
