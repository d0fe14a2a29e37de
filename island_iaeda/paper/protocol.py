"""The figures of the paper's experiment (section 5, Table II)."""

INITIAL_ANTIBODIES = 100
SELECTED = 50
RUNS = 30
INSTANCES = """eil51 st70 eil76 gr96 rd100 eil101 lin105 pr107 pr124 bier127 pr136 pr152 rat195
kroA200 lin318 pcb442 att532 ja9847 mona-lisa100K"""

_GENERATIONS_UP_TO = {125: 1000, 199: 2000, 300: 5000, 500: 10_000}


def generations(cities: int) -> int:
    """Table II's count for its instances, and by their size for all others."""
    return next((count for most, count in _GENERATIONS_UP_TO.items() if cities <= most), 20_000)
