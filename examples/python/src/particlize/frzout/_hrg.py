"""frzout's gas at one temperature."""
from __future__ import annotations

import itertools
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

from .. import _core
from .._events import whole_number
from .._messages import InputError, warn
from .species import identified, species_dict, urqmd

HOTTEST = 0.192  # GeV; frzout warns above it
LAMBDA_RANGE = (-1, 2)  # frzout scales momenta by factors from 0 to 3


@lru_cache(maxsize=16)
def _gas_of(codes: tuple[int, ...], widths: bool, decay_f500: bool) -> _core.Gas:
    """An equation of state needs one gas at many temperatures."""
    return _core.frzout_gas(list(codes), widths, decay_f500)


def _codes_of(species: str | Iterable[int]) -> tuple[int, ...]:
    groups = {"all": list(species_dict), "urqmd": urqmd, "id": identified}
    if isinstance(species, str) and species not in groups:
        raise InputError(f"unknown species {species!r}, expected 'all', 'urqmd', 'id' or IDs")
    codes = groups[species] if isinstance(species, str) else list(species)
    for code in codes:
        if code not in species_dict:
            raise InputError(f"unknown species ID: {code}")
    if not codes or len(set(codes)) < len(codes):
        raise InputError("species is empty, or has an ID twice")
    return tuple(sign * int(code) for code in codes for sign in ((1, -1) if species_dict[code]["has_anti"] else (1,)))


class HRG:
    """A hadron resonance gas at the temperature T, in GeV.

    species: 'all', 'urqmd', 'id' (pions, kaons and protons), or PDG codes without those of the antiparticles
    res_width: give the resonances line shapes
    decay_f500: decay the f0(500) into two pions when sampling; species='urqmd' implies it
    df: the model of the viscous corrections, one of particlize.models; frzout has ptb
    seed: with one, a program that makes the same calls of sample() gets the same events
    on_breakdown, threads: as in particlize.Options; threads serve only the preparation of a surface
    """

    def __init__(self, T: float, species: str | Iterable[int] = "all", res_width: bool = True, decay_f500: bool = False, *, df: str = "ptb",
                 seed: int | None = None, on_breakdown: str = "stand-in", threads: int = 1) -> None:
        if df not in _core.models:
            raise InputError(f"unknown model {df!r}, expected one of {', '.join(_core.models)}")
        self._T = float(T)
        codes = _codes_of(species)
        self._size = len(codes)
        self._gas = _gas_of(codes, bool(res_width), bool(decay_f500) or (isinstance(species, str) and species == "urqmd"))
        self._keywords: dict[str, Any] = {"df": df, "on_breakdown": on_breakdown, "threads": threads}
        self._seed = None if seed is None else whole_number("seed", seed)
        self._batches = itertools.count()  # one for each surface, so that their events are independent
        _, columns, _ = _core.compute("coefficients", self._gas, None, None, {"T": [self._T], **self._keywords}, None)
        self._state = {name: float(column[0]) for name, column in columns.items()}
        if self._T > HOTTEST:
            warn([f"T = {T} GeV is a very high particlization temperature"])

    @property
    def T(self) -> float:
        """The temperature in GeV."""
        return self._T

    def __len__(self) -> int:
        return self._size

    def density(self) -> float:
        """In 1/fm^3."""
        return self._state["n"]

    def energy_density(self) -> float:
        """In GeV/fm^3."""
        return self._state["e"]

    def pressure(self) -> float:
        """In GeV/fm^3."""
        return self._state["P"]

    def entropy_density(self) -> float:
        """In 1/fm^3."""
        return (self.energy_density() + self.pressure()) / self.T

    def mean_momentum(self) -> float:
        """The mean of |p|, in GeV."""
        return _core.mean_momentum(self._gas, self.T)

    def cs2(self) -> float:
        """The square of the speed of sound."""
        return -self._state["F"] / self.T

    def eta_over_tau(self) -> float:
        """The shear viscosity over its relaxation time, in GeV/fm^3."""
        return self._state["beta_pi"]

    def zeta_over_tau(self) -> float:
        """The bulk viscosity over its relaxation time, in GeV/fm^3."""
        return self._state["beta_Pi"]

    @cached_property
    def _bulk_ends(self) -> list[tuple[float, float]]:
        return [_core.bulk_at(self._gas, self.T, scaling) for scaling in LAMBDA_RANGE]

    def Pi_lim(self) -> tuple[float, float]:
        """The range of bulk_scale_factors(), in GeV/fm^3."""
        return self._bulk_ends[0][1], self._bulk_ends[1][1]

    def bulk_scale_factors(self, Pi: float) -> tuple[float, float]:
        """PTB's factors of the density and of the momenta at this bulk pressure. Beyond Pi_lim() it warns, and gives those at the limit."""
        least, most = self.Pi_lim()
        if Pi < least or Pi > most:
            warn([f"Pi = {Pi:g} GeV/fm^3 is beyond Pi_lim(), so the scale factors are those at the limit"])
        if Pi <= least or Pi >= most:
            end = int(Pi >= most)
            return self._bulk_ends[end][0], 1.0 + LAMBDA_RANGE[end]
        z, scaling = _core.bulk_scaling(self._gas, self.T, Pi)
        return z, 1 + scaling
