"""Exceptions and warnings."""
import inspect
import re
import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of the library's exceptions. The message names the cause."""


class InputError(Error, ValueError):
    """A file, a cell, a hadron list or an option is not valid."""


class ModelError(Error):
    """The input is valid, but the chosen model does not apply to it."""


class ConvergenceError(Error):
    """A solver or a quadrature did not reach its tolerance. Please report it with the input."""


class ParticlizeWarning(UserWarning):
    """Something is legal but probably wrong, or was changed or left out."""


for _public in (Error, InputError, ModelError, ConvergenceError, ParticlizeWarning):
    _public.__module__ = "particlize"


def in_keywords(message: str) -> str:
    """Turns the driver's --skip-inflow-cells into `skip_inflow_cells`, and its --no-mu into `mu=False`."""
    def keyword(flag: re.Match[str]) -> str:
        return "`" + flag[2].replace("-", "_") + "_" * (flag[2] == "for") + ("=False`" if flag[1] else "`")
    return re.sub(r"(?<![^ (])--(no-)?([a-zA-Z][\w-]*)", keyword, message)


def warn(messages: Iterable[str]) -> None:
    """The warnings point at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "particlize":
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, ParticlizeWarning, stacklevel=level)
