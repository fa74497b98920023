"""Hadron lists, gases and decays."""
from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._keywords import File, GasOptions, Species, selection, without_none
from ._messages import InputError, warn

HADRON = np.dtype([("pdg", int), ("name", object), ("multiplet", object), ("mass", float), ("width", float), ("least_mass", float),
                   ("largest_mass", float), ("degeneracy", int), ("baryon", int), ("strangeness", int), ("charge", int)])


class Gas:
    """A hadron gas and its decays; HadronGas is the same class. It keeps its tables and its feed-down operator, so use one for many surfaces.

    hadrons: urqmd (default), smash, urqmd-afterburner, urqmd-iebe, urqmd-osc2u, or a file
    drop, only: take these species out of the gas, or keep just these; antiparticles must be named too
    widths: give the resonances line shapes; channels is the decay file for a list that has none
    decays: True for the list's own channels, or a decay file. Results are then those after the decays.
    after: the last kind of decays that has happened: strong, electromagnetic or weak. It implies decays.
    stable, unstable: do not decay these, and decay these; each stands for its antiparticle too
    match_charges: the charges whose densities and currents delta f returns
    pce, pce_mu: partial chemical equilibrium below this temperature, with these muB, muS and muQ there; all in GeV
    chemical_potentials: the same from a hydro code's table. Without either, a table beside a surface's file is used.
    for_: the afterburner that is to read the events, which picks the default list, and the format of Sampler.write()
    """

    def __init__(self, hadrons: File | None = None, *, drop: Species = (), only: Species | None = None, widths: bool = False,
                 channels: File | None = None, decays: bool | File | None = None,
                 after: Literal["strong", "electromagnetic", "weak"] | None = None, stable: Species = (), unstable: Species = (),
                 match_charges: Literal["B", "BSQ"] = "B", pce: float | None = None, pce_mu: tuple[float, float, float] | None = None,
                 chemical_potentials: File | None = None, for_: Literal["smash", "urqmd", "iebe"] | None = None) -> None:
        is_switch = isinstance(decays, (bool, np.bool_))
        if is_switch and not decays and after is not None:
            raise InputError("`after` does not go with decays=False")
        if not (is_switch or decays is None or isinstance(decays, os.PathLike) or (isinstance(decays, str) and decays)):
            raise TypeError(f"decays takes True, False or the name of a file, and not {decays!r}")
        if chemical_potentials is not None and not (isinstance(chemical_potentials, (str, os.PathLike)) and chemical_potentials):
            raise TypeError(f"chemical_potentials takes the name of a file, and not {chemical_potentials!r}")
        files = without_none({"hadrons": "urqmd" if hadrons is None and for_ is None else hadrons, "chemical_potentials": chemical_potentials,
                              "channels": channels, "decays": ("" if decays else None) if is_switch else decays})
        choices = without_none({"drop": drop, "only": only, "stable": stable, "unstable": unstable})
        species = {name: selection(name, choice) for name, choice in choices.items()}
        others = without_none({"widths": widths, "after": after, "match_charges": match_charges, "pce": pce, "for_": for_,
                               "pce_mu": None if pce_mu is None else tuple(pce_mu)})
        self._gas = _core.Gas({**others, **{name: os.fsencode(file) for name, file in files.items()}, **species})
        self.has_decays: bool = "decays" in files or after is not None
        # What makes the same gas without its decays.
        self.keywords: dict[str, Any] = {name: value for name, value in (files | species | others).items()
                                         if name not in ("decays", "after", "stable", "unstable")}
        warn(self._gas.warnings())

    @property
    def hadrons(self) -> NDArray[np.void]:
        """The species of the gas, as a structured array. Masses and widths are in GeV."""
        return np.array(self._gas.hadrons(), dtype=HADRON)

    def __len__(self) -> int:
        return len(self._gas.hadrons())


def split_off_gas(options: Mapping[str, Any]) -> tuple[Gas, dict[str, Any]]:
    """The gas that some keywords ask for, and the other keywords."""
    others = without_none(options)
    of_gas = {name: others.pop(name) for name in GasOptions.__annotations__ if name in others}
    gas = of_gas.pop("gas") if "gas" in of_gas else Gas(**{name: of_gas.pop(name) for name in list(of_gas)})
    if of_gas:
        raise TypeError(f"{', '.join(of_gas)} cannot be given beside gas; pass it to Gas")
    if not isinstance(gas, Gas):
        raise TypeError(f"gas takes a Gas, and not {gas!r}")
    return gas, others
