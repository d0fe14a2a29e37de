"""A stamp at the end of a map or a drawing, by which we know it again as our own and unchanged.

Those files are not read back, so the stamp also says how good their tour is.
"""

import re
import zlib

from island_iaeda.problem.problem import Problem

_STAMP = re.compile(rb"island-iaeda (\w+) (\S+) ([0-9a-f]{8})")
_FORMS = {False: ("\n", "\n<!-- {} -->\n"), True: ("}\n", ', "stamp": "{}"}}\n')}
"""For XML and for JSON: how the text ends, and what takes the place of that end."""


def stamped(text: str, problem: Problem, objective: float) -> str:
    end, form = _FORMS[text.startswith("{")]
    body = text.removesuffix(end)
    return body + _ending(form, body.encode(), problem, objective)


def objective_stamped(content: bytes, problem: Problem) -> float | None:
    """None unless the content is just as we wrote it, for this problem."""
    if not (found := _STAMP.search(content[-200:])):
        return None
    form, objective = _FORMS[content.startswith(b"{")][1], float(found[2])
    body = content[: -len(_ending(form, b"", problem, objective))]
    is_ours = content == body + _ending(form, body, problem, objective).encode()
    return objective if is_ours else None


def _ending(form: str, body: bytes, problem: Problem, objective: float) -> str:
    return form.format(
        f"island-iaeda {problem.fingerprint} {float(objective)!r} {zlib.crc32(body):08x}"
    )
