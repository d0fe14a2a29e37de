"""The errors of a run. Each is raised on all ranks at once, and names its cause in one line."""


class InputError(ValueError):
    """A file, setting or path that cannot be used."""


class IslandError(RuntimeError):
    """A failure that is not the input's fault, such as running out of memory or disk."""
