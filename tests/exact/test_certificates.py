import hashlib
import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from island_iaeda import InputError, check, load, solve
from island_iaeda.certificates import cuts
from island_iaeda.certificates.faults import Fault
from island_iaeda.exact.tree import choosing, explorer, tasks
from tests.support import run, solve_json, write_points


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    """One that has every kind of line, since its cutting is cut short."""
    problem, path = load("clustered:160"), tmp_path_factory.mktemp("proof") / "proof"
    tour = solve(problem, seed=1).tour
    with pytest.MonkeyPatch.context() as patch:
        for name in "AT_THE_ROOT", "IN_THE_TREE":
            patch.setattr(tasks, name, explorer.Patience(2, 9.0))
        patch.setattr(choosing, "EDGES", 1)
        result = solve(problem, generations=0, initial_tour=tour, seed=1, certificate=path)
    return problem, result.tour, [json.loads(line) for line in path.read_text().splitlines()[:-1]]


def write(lines):
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    Path("it").write_text(text + json.dumps({"sha256": hashlib.sha256(text.encode()).hexdigest()}))
    return "it"


def having(lines, *keys):
    return [line for line in lines if line.keys() >= set(keys)]


def test_a_proof_has_every_kind_of_line_and_is_verified(proof):
    problem, tour, lines = proof
    for keys in ["handle"], ["move"], ["bound"], ["branch", "edge"], ["branch", "cut"]:
        assert having(lines, *keys), keys
    assert check(problem, tour, certificate=write(lines)) == problem.tour_length(tour)


def _each(keys, name, change):
    return lambda lines: [each.update({name: change(each[name])}) for each in having(lines, *keys)]


ALTERATIONS = {
    "instance": (_each(["order"], "instance", lambda old: old[::-1]), "another instance"),
    "length": (_each(["order"], "length", lambda old: old - 1), "of the length"),
    "no tour": (_each(["order"], "length", lambda _: None), "of the length"),
    "exponent": (_each(["order"], "exponent", lambda old: old + 1), "no bound closes"),
    "order": (_each(["order"], "order", lambda old: old[1:] + old[:1]), "no bound closes"),
    "repeated node": (_each(["order"], "order", lambda old: old[:1] + old[:-1]), "all nodes"),
    "handles": (_each(["handle"], "handle", lambda _: []), None),
    "a set of all": (_each(["sets"], "sets", lambda old: [*old, [0, 160]]), "not all"),
    "an empty set": (_each(["sets"], "sets", lambda old: [*old, []]), "some nodes"),
    "falling borders": (_each(["sets"], "sets", lambda old: [*old, [5, 9, 7, 11]]), "rising"),
    "a later cut": (_each(["handle"], "cuts", lambda old: [*old, 10**6]), "no cut"),
    "moves": (_each(["move"], "to", lambda old: [-1] * len(old)), "no such node"),
    "all nodes moved": (
        lambda lines: having(lines, "move")[0].update(move=list(range(160)), to=[0] * 160),
        "lost all",
    ),
    "raised nodes": (_each(["bound"], "nodes", lambda old: [y + 2**47 for y in old]), "no bound"),
    "huge nodes": (_each(["bound"], "nodes", lambda old: [2**62] * len(old)), "64 bits"),
    "real nodes": (_each(["bound"], "nodes", lambda old: list(map(float, old))), "integers"),
    "negative duals": (_each(["bound"], "duals", lambda old: [-y for y in old]), "negative"),
    "doubled duals": (_each(["bound"], "duals", lambda old: [2 * y for y in old]), "no bound"),
    "edges": (_each(["edge"], "edge", lambda _: [0, 1]), None),
    "paths": (_each(["branch"], "branch", lambda old: old + "0"), "no bound closes"),
    "last bound": (lambda lines: lines.pop(), "no bound closes"),
    "first bound": (
        lambda lines: [lines.remove(e) for e in having(lines, "bound") if not e["bound"]],
        "before",
    ),
    "a key": (lambda lines: having(lines, "bound")[0].pop("duals"), "malformed"),
}


@pytest.mark.parametrize("part", ALTERATIONS)
def test_an_altered_part_is_refused_even_with_a_fresh_checksum(part, proof):
    problem, tour, lines = *proof[:2], json.loads(json.dumps(proof[2]))
    alter, fault = ALTERATIONS[part]
    alter(lines)
    with pytest.raises(InputError, match=fault):
        check(problem, tour, certificate=write(lines))


def test_it_proves_no_longer_tour_whatever_its_header_says(proof):
    problem, tour, (header, *rest) = proof
    swaps = (np.r_[tour[:k], tour[k + 1], tour[k], tour[k + 2 :]] for k in range(len(tour) - 1))
    longer = min(swaps, key=problem.tour_length)
    with pytest.raises(InputError, match="no bound closes"):
        check(
            problem,
            longer,
            certificate=write([header | {"length": problem.tour_length(longer)}, *rest]),
        )


def test_any_changed_byte_and_any_cut_is_refused(proof):
    problem, tour, lines = proof
    whole = Path(write(lines)).read_bytes()
    for at in np.random.default_rng(1).integers(len(whole), size=8).tolist():
        for damaged in whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]:
            Path("it").write_bytes(damaged)
            with pytest.raises(InputError):
                check(problem, tour, certificate="it")


def test_every_tour_satisfies_every_cut_that_the_checker_accepts():
    random, nodes, derived = np.random.default_rng(1), 7, []
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, nodes))])

    def some_set():
        return sorted(random.choice(nodes + 1, random.choice([2, 4]), replace=False).tolist())

    for _ in range(1500):
        parents = random.choice(len(derived), random.integers(3)).tolist() if derived else []
        line = {
            "handle": some_set(),
            "sets": [some_set() for _ in range(random.integers(4))],
            "cuts": parents,
        }
        moves = dict(zip(["move", "to"], random.integers(nodes, size=(2, 2)).tolist(), strict=True))
        try:
            is_moved = len(parents) == 1
            cut = (
                cuts.moved({"cut": parents[0], **moves}, derived, nodes)
                if is_moved
                else cuts.halved(line, derived, nodes)
            )
        except Fault:
            continue
        kinds = cut.kind_of_each(nodes)[tours]
        most = cut.matrix[kinds, np.roll(kinds, 1, axis=1)].sum(axis=1).max()
        assert most <= cut.limit
        if most == cut.limit:  # Only a tight one can show a fault in what is derived from it.
            derived.append(cut)
    assert len(derived) > 200


def test_the_command_verifies_a_proof_and_refuses_one_of_another_instance():
    points = np.random.default_rng(1).integers(1000, size=(70, 2))
    write_points("a.tsp", points), write_points("b.tsp", points + (np.arange(70) == 3)[:, None])
    Path("proof").write_text("my notes")
    assert solve_json("a.tsp", "--certificate", "proof", "-o", "a.tour")["proven_optimal"]
    assert Path("proof.old").read_text() == "my notes"
    done = run("check", "a.tsp", "a.tour", "--certificate", "proof")
    assert done.returncode == 0 and "proven optimal" in done.stdout
    done = run("check", "b.tsp", "a.tour", "--certificate", "proof")
    assert done.returncode == 2 and "line 1: it is of another instance" in done.stderr
