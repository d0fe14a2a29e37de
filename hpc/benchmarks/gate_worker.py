"""Solve what each line of stdin asks for, and print the length, the tour's hash and the time.

It uses only the public API, so that it runs on the package of any commit.
"""

import functools
import json
import sys
import time
import zlib

import island_iaeda

load = functools.lru_cache(1)(island_iaeda.load)

if __name__ == "__main__":
    for line in sys.stdin:
        instance, reading, options = json.loads(line)
        problem, started = load(instance, **reading), time.process_time()
        result = island_iaeda.solve(problem, **options)
        seconds = time.process_time() - started
        figures = problem.tour_length(result.tour), zlib.crc32(result.tour.tobytes()), seconds
        print(json.dumps(figures), flush=True)
