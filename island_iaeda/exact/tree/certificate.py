"""Write a finished proof as lines of JSON. docs/certificates.md describes them."""

import hashlib
import json
from collections.abc import Iterator
from typing import IO, Any

from island_iaeda.certificates.checker import FORMAT
from island_iaeda.exact.cutting.deriving import MOVES
from island_iaeda.exact.tree import store as stored
from island_iaeda.exact.tree.lengths import WholeCosts
from island_iaeda.exact.tree.store import Store
from island_iaeda.exact.tree.tasks import CUT, EDGE


def write_certificate(
    file: IO[bytes], costs: WholeCosts, store: Store, length: float | None
) -> None:
    """The length is the optimum's, or None if there is no tour."""
    header = {
        "format": FORMAT,
        "instance": costs.lengths.canonical.problem.fingerprint,
        "length": length,
        "exponent": costs.exponent,
        "order": costs.order.tolist(),
    }
    digest = hashlib.sha256()
    for lines in [header], _steps(store):
        for each in lines:
            digest.update(line := json.dumps(each, separators=(",", ":")).encode() + b"\n")
            file.write(line)
    file.write(json.dumps({"sha256": digest.hexdigest()}).encode() + b"\n")


def _steps(store: Store) -> Iterator[dict[str, Any]]:
    numbers: dict[int, int] = {}  # [key]: of the cuts that are written
    for entry in store.entries(stored.STEP):
        path, kind = entry.name.split("/")
        values, keys, duals = (each.tolist() for each in stored.unpacked(entry.content))
        yield from _cuts(store, keys, numbers)
        if int(kind) == EDGE:
            yield {"branch": path, "edge": values}
        elif int(kind) == CUT:
            yield {"branch": path, "cut": numbers[keys[0]]}
        else:
            yield {
                "bound": path,
                "nodes": values,
                "cuts": [numbers[k] for k in keys],
                "duals": duals,
            }


def _cuts(store: Store, wanted: list[int], numbers: dict[int, int]) -> Iterator[dict[str, Any]]:
    """Those that are not yet written, each after all that it is derived from."""
    stack = list(wanted)
    while stack:
        if (key := stack.pop()) in numbers:
            continue
        parents, words = (
            each.tolist() for each in stored.unpacked(store.content(stored.DERIVATION, key))
        )
        if missing := [each for each in parents if each not in numbers]:
            stack += [key, *missing]
            continue
        numbers[key] = len(numbers)
        yield _derivation([numbers[each] for each in parents], words)


def _derivation(parents: list[int], words: list[int]) -> dict[str, Any]:
    if words[0] == MOVES:
        return {"cut": parents[0], "move": words[1::2], "to": words[2::2]}
    sets, at = [], 0
    while at < len(words):
        sets.append(words[at + 1 : (at := at + 1 + words[at])])
    return {"handle": sets[0], "sets": sets[1:], "cuts": parents}
