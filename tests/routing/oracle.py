"""Seeded problems with any mixture of rules, and their optima by trying all routes.

It shares no code with the product, not even with the checker.
"""

import itertools
import math

import numpy as np
from scipy.spatial.distance import cdist


def draw(seed, cities):
    """The matrix, what is handed to `solve`, and its keywords. City 0 is the depot."""
    random = np.random.default_rng(seed)

    def chance(share=0.4):
        return random.random() < share

    given = random.integers(0, 30, (cities, 2)).astype(float)
    matrix, rules = cdist(given, given), {"start": 0, "metric": "euclidean"}
    if chance(0.5):
        matrix = np.rint(matrix) + (random.integers(0, 15, matrix.shape) if chance(0.7) else 0)
        matrix[random.random(matrix.shape) < 0.1 * chance()] = math.inf
        np.fill_diagonal(matrix, 0)
        given, rules = matrix, {"start": 0, "matrix": True, "as_written": True}
    if chance(0.3):
        rules |= {"open": True, "end": cities - 1} if chance(0.5) else {"open": True}
    rules["vehicles"] = vehicles = int(random.integers(1, 4))
    if chance():
        order = 1 + random.permutation(cities - 2)
        pairs = np.sort(random.integers(0, cities - 2, (cities // 3 + 1, 2)))
        rules["before"] = [(int(order[a]), int(order[b])) for a, b in pairs if a != b]
    horizon = 16 * cities / vehicles
    if chance():
        opens = np.append(0, random.integers(0, horizon, cities - 1))
        closes = opens + random.integers(horizon / 3 + 25, horizon + 30, cities)
        closes[[0, -1]] += int(2 * horizon)
        rules |= {"opens": opens, "closes": closes}
    if chance(0.3):
        rules["max_duration"] = int(1.2 * horizon + 45)
    if chance(0.6):
        rules["service"] = random.integers(0, 6, cities)
    if chance():
        rules["demand"] = demand = random.integers(1, 9, cities)
        rules["capacity"] = int(1.2 * demand[1:].sum() / vehicles + 3)
    if chance(0.3):
        rules["objective"] = "longest"
    if chance(0.3):
        rules["prize"] = np.where(
            random.random(cities) < 0.1, math.nan, random.integers(1, 9, cities)
        )
        rules["budget"] = int(random.integers(50, 50 + 5 * cities))
    return matrix, given, rules


def route_length(matrix, rules, stops):
    """inf if the route breaks a rule."""
    places = {stop: k for k, stop in enumerate(stops)}
    for first, later in rules.get("before", []):
        if later in places and places.get(first, math.inf) > places[later]:
            return math.inf
    if "capacity" in rules and sum(rules["demand"][stop] for stop in stops) > rules["capacity"]:
        return math.inf
    last = [rules["end"]] if "end" in rules else [] if "open" in rules else [0]
    path = [0, *stops, *last]
    length = sum(matrix[a, b] for a, b in itertools.pairwise(path))
    if length == math.inf or not ("opens" in rules or "max_duration" in rules):
        return length
    zeros = np.zeros(len(matrix))
    opens, closes = rules.get("opens", zeros), rules.get("closes", zeros + 1e6)
    service, latest = rules.get("service", zeros), closes[path[-1]]
    for a, b in reversed(list(itertools.pairwise(path))):
        latest = min(closes[a], latest - matrix[a, b] - service[a])
    time = departure = max(latest, opens[0])
    for k, (a, b) in enumerate(itertools.pairwise(path), 1):
        time += service[a] + matrix[a, b]
        if time > closes[b] + 1e-7:
            return math.inf
        time = max(time, opens[b]) if k <= len(stops) else time
    time += 0 if last else service[path[-1]]
    return length if time - departure <= rules.get("max_duration", math.inf) + 1e-7 else math.inf


def value(rules, stops, routes, lengths):
    """What is to be lowered, or inf."""
    missing = set(stops).difference(*routes)
    if sum(lengths) > rules.get("budget", math.inf) + 1e-7 or sum(lengths) == math.inf:
        return math.inf
    if "budget" in rules:
        return np.nan_to_num(sum(rules["prize"][stop] for stop in missing), nan=math.inf)
    if missing:
        return math.inf
    return max(lengths) if rules.get("objective") == "longest" else sum(lengths)


def stops_of(matrix, rules):
    return [city for city in range(1, len(matrix)) if city != rules.get("end")]


def optimum(matrix, rules):
    stops, shortest = stops_of(matrix, rules), {}
    for size in range(1, len(stops) + 1):
        for order in itertools.permutations(stops, size):
            if (length := route_length(matrix, rules, order)) < shortest.get(
                frozenset(order), math.inf
            ):
                shortest[frozenset(order)] = length
    best = value(rules, stops, [], [route_length(matrix, rules, []) if "end" in rules else 0])
    for count in range(1, rules["vehicles"] + 1):
        for sets in itertools.combinations(shortest, count):
            if sum(map(len, sets)) == len(frozenset.union(*sets)):
                best = min(best, value(rules, stops, sets, [shortest[each] for each in sets]))
    return best


def value_of(matrix, rules, routes):
    """Of a result's routes, each of which is measured and checked afresh."""
    assert len(routes) <= rules["vehicles"] and all(route[0] == 0 for route in routes)
    inner = [route[1 : -1 if "end" in rules else None] for route in routes]
    assert len({stop for route in inner for stop in route}) == sum(map(len, inner))
    lengths = [route_length(matrix, rules, route) for route in inner]
    return value(rules, stops_of(matrix, rules), inner, lengths)
