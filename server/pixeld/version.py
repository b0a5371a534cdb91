"""The installed release's number."""

from functools import cache


@cache
def version() -> str:
    from importlib import metadata  # late, as it is slow to load

    return metadata.version("pixeld")
