"""Download published instances into the cache. Nothing else in the package uses the network."""

from pathlib import Path

from island_iaeda.errors import InputError, IslandError, suggestion
from island_iaeda.formats.building import build
from island_iaeda.formats.readers.tsplib.instance import read_tsplib
from island_iaeda.formats.text import decode, read_all, unpack, with_line_feeds
from island_iaeda.options.table import ReadOptions
from island_iaeda.problem.known import Known, catalogue
from island_iaeda.system.files import replacing
from island_iaeda.system.folders import cache_roots

ADDRESSES = {
    "tsplib": "https://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/tsp/{}.tsp.gz",
    "atsp": "https://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/atsp/{}.atsp.gz",
    "national": "https://www.math.uwaterloo.ca/tsp/world/{}.tsp",
    "art": "https://www.math.uwaterloo.ca/tsp/data/ml/{}.tsp",
}
TIMEOUT = 30.0


def fetched_path(name: str) -> Path:
    return cache_roots()[0] / "instances" / f"{name}.tsp"


def look_up(name: str) -> Known:
    published = {known.name: known for known in catalogue()}
    if name not in published:
        raise InputError(
            f"{name!r} is not an instance that can be fetched.{suggestion(name, published)}"
        )
    return published[name]


def fetch(name: str, *, mirror: str | None = None) -> Path:
    """Download a published instance, unless the cache has it, and return its path.

    `mirror` is the address of a folder that has the files under their published names.
    """
    known, path = look_up(name), fetched_path(name)
    if path.is_file() and _fault(path.read_bytes(), known) is None:
        return path
    address = ADDRESSES[known.source].format(name)
    if mirror is not None:
        if not mirror.startswith(("http://", "https://")):
            raise InputError(f"the mirror must be an http or https address, not {mirror!r}")
        address = f"{mirror.rstrip('/')}/{address.rpartition('/')[2]}"
    data = _download(address) if mirror else _download_by_either_scheme(address)
    if fault := _fault(data, known):
        raise IslandError(f"{address}: {fault}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as temporary:
            temporary.write_bytes(data)
    except OSError as error:
        raise IslandError(f"{path}: cannot be written: {error.strerror}") from None
    return path


def _download_by_either_scheme(address: str) -> bytes:
    """Plain http is safe enough as a second try, since what comes is checked by its numbers."""
    try:
        return _download(address)
    except IslandError as first:
        try:
            return _download(address.replace("https:", "http:", 1))
        except IslandError as second:
            raise IslandError(f"{first}; {second}") from None


def _download(address: str) -> bytes:
    import http.client
    import urllib.request

    try:
        with urllib.request.urlopen(address, timeout=TIMEOUT) as response:
            return unpack(read_all(response, "it"), "it")
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise IslandError(f"{address}: the download failed: {error}") from None


def _fault(data: bytes, known: Known) -> str | None:
    """Mirrors differ in white space, so it is the numbers that are checked."""
    path, options = Path(known.name), ReadOptions()
    try:
        text = with_line_feeds(decode(data, path, None)[0])
        problem = build(read_tsplib(path, text, options), options)
    except InputError as error:
        return f"what came is not the instance: {error}"
    if problem.fingerprint != known.fingerprint:
        return f"what came has other numbers than the published {known.name}"
    return None
