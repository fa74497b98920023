"""The keywords that the functions share, and their way to the library."""
from __future__ import annotations

import operator
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._messages import InputError

if TYPE_CHECKING:
    from ._gas import Gas

Species = Union[int, str, Iterable[Union[int, str]]]
File = Union[str, "os.PathLike[str]"]
Progress = Union[bool, Callable[[float], object]]
Range = tuple[float, float]


class GasOptions(TypedDict, total=False):
    """The keywords of Gas, or a Gas that is made already."""
    gas: Gas
    hadrons: File
    drop: Species
    only: Species
    widths: bool
    channels: File
    decays: bool | File
    after: Literal["strong", "electromagnetic", "weak"]
    stable: Species
    unstable: Species
    match_charges: Literal["B", "BSQ"]
    pce: float
    pce_mu: tuple[float, float, float]
    chemical_potentials: File
    for_: Literal["smash", "urqmd", "iebe"]


class ModelOptions(GasOptions, total=False):
    """Those of Options that apply to a single cell."""
    df: str
    tolerance: float
    exact_shear: bool
    regulate: bool
    on_breakdown: Literal["stand-in", "equilibrium", "drop", "fail"]
    threads: int
    progress: Progress


class Options(ModelOptions, total=False):
    """The keywords of every function that takes a surface.

    gas, or hadrons, drop, only, widths, channels, decays, after, stable, unstable, match_charges, pce, pce_mu, chemical_potentials, for_: see Gas
    df: one of `models` (default: ptm)
    tolerance: the relative error allowed (default: 1e-4)
    harmonics: the highest n of v_n (default: 4)
    shear, bulk, diffusion, mu: False sets pi, Pi, V, or all chemical potentials and V, to zero
    exact_shear: for grad14, the shear coefficient 1/(2 J42)
    regulate: hold a linear delta f within +-f
    outflow_only: keep only p.dsigma > 0
    on_breakdown: for cells where the model breaks down: stand-in (default), equilibrium, drop or fail
    skip_inflow_cells, skip_condensed_cells: leave out cells with u.dsigma <= 0, or where a boson's mu reaches its mass
    rematch: re-solve T and muB from each cell's e and nB
    rematch_with, rematch_limits: the same with a rule for the three mu, and up to this muB and e, as the driver has them
    spread_eta, eta_step: spread each cell of a (3+1)d surface over its step in eta, or over this step
    threads: 0 means all; results do not depend on it
    progress: True shows a bar. A function is told the fraction that is done, which only grows.
    """
    harmonics: int
    shear: bool
    bulk: bool
    diffusion: bool
    mu: bool
    outflow_only: bool
    skip_inflow_cells: bool
    skip_condensed_cells: bool
    rematch: bool
    rematch_with: Literal["own", "nuclei", "baryons", "energy"]
    rematch_limits: tuple[float, float]
    spread_eta: bool
    eta_step: float


def check_names(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise TypeError(f"unexpected keyword {name!r}; beside those of its signature, this takes {', '.join(sorted(known))}")


def selection(name: str, species: Species) -> str:
    """As the driver writes it, such as "211,K+"."""
    words = [species] if isinstance(species, str) or not np.iterable(species) else list(species)
    try:
        text = ",".join(word if isinstance(word, str) else str(operator.index(word)) for word in words)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(f"{name} takes whole PDG codes or names, and not {species!r}") from None
    if not text and name in ("species", "only"):
        raise InputError(f"{name} is empty")
    return text


def real_numbers(name: str, values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values)
    if array.dtype.kind in "bcSU" or np.ma.is_masked(values):  # type: ignore[no-untyped-call]
        raise InputError(f"{name} takes real numbers, and none that are masked")
    return array.astype(float, copy=False)


def switch(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} takes True or False, and not {value!r}")
    return bool(value)


def axis(name: str, values: ArrayLike) -> list[float]:
    numbers = np.atleast_1d(real_numbers(name, values))
    if numbers.ndim != 1 or numbers.size == 0:
        raise InputError(f"{name} has the shape {numbers.shape}, expected a number or a row of at least one")
    return [float(number) for number in numbers]


def without_none(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}


@contextmanager
def shown(progress: Progress) -> Iterator[Callable[[float], object] | None]:
    """The function that the library is to tell its progress."""
    width = 30

    def draw(fraction: float) -> None:
        print(f"\r[{'#' * int(width * fraction):.<{width}}] {fraction:4.0%}", end="", file=sys.stderr, flush=True)

    if callable(progress) or not progress:
        yield progress or None
        return
    try:
        yield draw
    finally:
        print("\r" + " " * (width + 7) + "\r", end="", file=sys.stderr, flush=True)
