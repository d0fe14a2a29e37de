"""Which columns of a table of stops hold rules. `formats/rules.py` reads their cells."""

from collections.abc import Callable, Iterable, Sequence

from island_iaeda.formats.demands import refuse_demands, words_of
from island_iaeda.options.table import ReadOptions

_SPELLINGS = {
    "after": "after comesafter visitafter follows predecessor(s) dependson depends prerequisite(s)",
    "before": "before comesbefore visitbefore precedes successor(s)",
    "opens": """open(s) opensat opening earliest earliestarrival earlieststart ready readyat
        twstart twopen twearly twfrom windowstart windowopen(s) windowfrom notbefore fruhestens
        start from begin von""",
    "closes": """close(s) closesat closing latest latestarrival lateststart due duedate dueby
        deadline twend twclose twlate twto windowend windowclose(s) windowto notafter arriveby
        deliverby spatestens end to until bis""",
    "window": "window(s) tw deliverywindow openinghours zeitfenster",
    "service": "service serviceduration duration dwell stay visitduration stopduration atstop",
    "demand": """demand(s) load quantity qty weight volume size units parcels packages pallets kg
        menge bedarf gewicht""",
    "prize": "prize(s) score profit reward value points revenue",
    "depot": "depot isdepot",
}
_ROLES = {
    spelling: role
    for role, words in _SPELLINGS.items()
    for word in words.split()
    for spelling in (word.replace("(s)", ""), word.replace("(s)", "s"))
}
_ONLY_IN_PAIRS = ("start", "from", "begin", "von", "end", "to", "bis")
"""Alone, such a heading may mark the first or the last stop."""
ALWAYS_BINDING = ("after", "before", "opens", "closes", "window")
MINUTES_IN = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1 / 60),
    **dict.fromkeys(["min", "mins", "minute", "minutes", "minuten"], 1.0),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 60.0),
}
_NO_WINDOW = {"", "true", "false", "yes", "no"}
"""A column called `open` may only say whether a shop is."""


def rule_columns(
    source: object,
    header: Sequence[str],
    used: Iterable[int],
    column: Callable[[int], Iterable[str]],
    options: ReadOptions,
) -> dict[str, list[int]]:
    """The columns for each role. Any other that asks for a rule is refused."""
    free = {k: header[k] for k in sorted(set(range(len(header))) - set(used))}
    found: dict[str, list[int]] = {}
    for k, heading in free.items():
        role = None if options.ignores(heading) else _ROLES.get(_spelling(heading))
        if role and any(cell.strip().casefold() not in _NO_WINDOW for cell in column(k)):
            found.setdefault(role, []).append(k)
        elif role == "depot":
            found[role] = [k]
    for role, other in ("opens", "closes"), ("closes", "opens"):
        is_bare = any(words_of(header[k])[0] in _ONLY_IN_PAIRS for k in found.get(role, []))
        if is_bare and other not in found and len(words_of(header[found[role][0]])) == 1:
            del found[role]
    found = {
        r: ks for r, ks in found.items() if len(ks) == 1 or r not in ("opens", "closes", "window")
    }
    taken = {k for columns in found.values() for k in columns}

    def cells(k: int) -> Iterable[str]:
        yield from column(k)

    refuse_demands(source, {name: cells(k) for k, name in free.items() if k not in taken}, options)
    return found


def names_a_rule(heading: str) -> bool:
    return _spelling(heading) in _ROLES


def _spelling(heading: str) -> str:
    """Without a unit or the word "time", which any of them may have."""
    words = words_of(heading[:100])
    if "".join(words) in _ROLES:
        return "".join(words)
    spelling = "".join(word for word in words if word not in MINUTES_IN).replace("time", "")
    return {"stop": "stay", "visit": "stay", "demandkg": "demand", "weightkg": "weight"}.get(
        spelling if len(words) > 1 else "", spelling
    )
