"""The source of the solver, at a commit or as it is now."""

import hashlib
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = "island_iaeda"


def working_tree() -> str:
    """A name for the present code: its commit, and a hash of the source if that differs from it."""
    sources = sorted((ROOT / PACKAGE).rglob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:7]
    try:
        commit = _git("rev-parse", "--short", "HEAD").decode().strip()
        return f"{commit}-{digest}" if _git("status", "--porcelain", PACKAGE) else commit
    except (OSError, RuntimeError):  # this copy is no clone
        return digest


def export(commit: str, folder: Path) -> None:
    """Put the package of that commit in the folder."""
    subprocess.run(["tar", "-xC", folder], input=_git("archive", commit, PACKAGE), check=True)


def _git(*words: str) -> bytes:
    done = subprocess.run(["git", "-C", ROOT, *words], capture_output=True)
    if done.returncode:
        raise RuntimeError(done.stderr.decode(errors="replace").strip())
    return done.stdout
