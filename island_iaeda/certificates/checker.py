"""Verify a certificate, line by line. docs/certificates.md describes the format."""

import hashlib
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from island_iaeda.arrays import Longs
from island_iaeda.certificates.cuts import halved, moved
from island_iaeda.certificates.faults import Fault, integers, require
from island_iaeda.certificates.graph import Graph
from island_iaeda.certificates.tree import Tree
from island_iaeda.errors import InputError
from island_iaeda.problem.problem import Problem

FORMAT = "island-iaeda certificate 1"
_START = json.dumps({"format": FORMAT}, separators=(",", ":")).encode()[:-1]


def verify(problem: Problem, tour: Longs | None, path: Path) -> None:
    """Raise InputError unless it proves this tour optimal or, given none, that none exists."""
    number = 1
    try:
        with path.open("rb") as file:
            require(file.read(len(_START)) == _START, f"it is no {FORMAT}")
            lines = _checked_lines(_START + file.readline(), file)
            tree = _start(problem, tour, json.loads(next(lines)))
            for text in lines:
                number += 1
                if "bound" in (line := json.loads(text)):
                    tree.bound(line)
                elif "branch" in line:
                    tree.branch(line)
                else:
                    derive = moved if "move" in line else halved
                    tree.cuts.append(derive(line, tree.cuts, tree.nodes))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except Fault as fault:
        raise InputError(f"{path}: line {number}: {fault}") from None
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise InputError(f"{path}: line {number} is malformed") from None
    if tree.open:
        raise InputError(f"{path}: no bound closes the case {min(tree.open) or 'at the root'}")


def claim_in(path: Path) -> bytes:
    """The start of a certificate, which names its instance and the optimum."""
    with path.open("rb") as file:
        return file.read(300).partition(b',"exponent"')[0]


def _checked_lines(first: bytes, file: Iterator[bytes]) -> Iterator[bytes]:
    """The last line is a checksum of the others, since damage need not make a proof false."""
    digest, last = hashlib.sha256(), first
    for line in file:
        digest.update(last)
        yield last
        last = line
    is_whole = last.strip() == json.dumps({"sha256": digest.hexdigest()}).encode()
    require(is_whole, "it is cut short or damaged: the checksum that follows is missing or wrong")


def _start(problem: Problem, tour: Longs | None, header: dict[str, Any]) -> Tree:
    require(header["instance"] == problem.fingerprint, "it is of another instance")
    if tour is None:
        require(header["length"] is None, "it proves a tour optimal, so name that tour")
    else:
        length = problem.walk_length(tour)
        is_same = header["length"] is not None and math.isclose(
            length, header["length"], rel_tol=1e-9
        )
        require(is_same, f"it is of the length {header['length']}, and the tour's is {length}")
    graph = Graph(problem, integers(header["order"], "the order"), header["exponent"])
    tree = Tree(graph, graph.cutoff(tour))
    if graph.nodes <= 3:  # there is only one cycle
        cycle = np.arange(graph.nodes)
        require(
            tour is not None or not graph.costs(cycle, np.roll(cycle, 1))[1].all(), "a tour exists"
        )
        tree.open.clear()
    return tree
