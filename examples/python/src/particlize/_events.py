"""Sampled events."""
from __future__ import annotations

import operator
import os
import secrets
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._emission import Emission, cells_of, gas_and_keywords
from ._keywords import File, Options, Progress, Range, Species, check_names, selection, shown, without_none
from ._messages import InputError, warn
from ._output import replacing
from ._surface import Surface

if TYPE_CHECKING:
    from typing_extensions import Unpack

SPIN = ("s0", "sx", "sy", "sz")


def whole_number(name: str, value: int) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} takes a whole number, and not {value!r}")
    if not 0 <= operator.index(value) < 2 ** 64:
        raise InputError(f"{name} is {value}, expected a whole number from 0 to 2^64 - 1")
    return operator.index(value)


class Sampler:
    """Prepares a surface once, and then makes events. Event k depends only on the seed and on k, and is that of the driver.

    It always keeps p.dsigma > 0 only, and regulates. Threads may share it. It takes an Emission too, and after the decays samples those.

    seed: random by default; the attribute `seed` has it
    batch: surfaces that are sampled with one seed need different numbers here, or their events are correlated
    species: keep only these. The default keeps every particle, after decays also photons and leptons; "all" among others is all hadrons.
    rapidity: a boost-invariant surface emits evenly in |y| < this
    conserve: give every event the B, S and Q of the surface, rounded; report["charges"] has them
    charges: conserve these B, S and Q instead
    slices: conserve them in each slice of space-time rapidity of this width
    spin: give each hadron its mean spin, as the sum of some of vorticity, shear_bbp, shear_ly and mu; isothermal is as in polarization()
    y_range: in place of rapidity, for a range that is not centred
    net_flux: each cell emits its uncut number of hadrons, as in iSS and smash-hadron-sampler
    spectators: a spectators.dat, whose nucleons are appended to every event
    lifetimes: resonances fly before they decay
    parentage: tell each particle's origin. The range of rapidity then holds for the primary hadrons, so that families stay whole.
    """

    def __init__(self, surface: Emission | Surface | File, *, seed: int | None = None, batch: int = 0, species: Species = "all",
                 rapidity: float = 2, conserve: bool = False, charges: tuple[int, int, int] | None = None, slices: float | None = None,
                 spin: str | Iterable[str] = (), isothermal: bool = False, y_range: Range | None = None, net_flux: bool = False,
                 spectators: File | None = None, lifetimes: bool = False, parentage: bool = False, **options: Unpack[Options]) -> None:
        check_names(options, Options.__annotations__)
        gas, keywords = gas_and_keywords(surface, options)
        if not all(without_none(options).get(cut, True) for cut in ("regulate", "outflow_only")):
            raise InputError("the sampler always regulates, and keeps only p.dsigma > 0")
        if not isinstance(spin, Iterable):
            raise TypeError(f"spin takes the names of terms, such as 'vorticity', and not {spin!r}")
        if y_range is not None and rapidity != 2:
            raise InputError("rapidity does not go with y_range")
        terms = spin.split(",") if isinstance(spin, str) else list(spin)
        keywords |= without_none({"batch": whole_number("batch", batch), "species": selection("species", species), "rapidity": rapidity,
                                  "conserve": conserve, "charges": charges, "slices": slices, "spin": terms, "isothermal": isothermal,
                                  "y_range": y_range, "net_flux": net_flux, "spectators": spectators and os.fsencode(spectators),
                                  "lifetimes": lifetimes, "parentage": parentage})
        self.seed: int = secrets.randbits(63) if seed is None else whole_number("seed", seed)
        self._has_spins = bool(terms)
        self._has_parentage = parentage
        self._progress: Progress = keywords.pop("progress", False)
        cells = cells_of(surface, keywords.get("threads", 0), self._has_spins)
        with shown(self._progress) as show:
            self._events = _core.Events(gas._gas, cells, self.seed, keywords, show)
        self.report: dict[str, Any] = self._events.report
        warn(self.report["warnings"])

    def events(self, events: int, *, first_event: int = 0) -> NDArray[np.void]:
        """The particles of this many events, in one structured array, which pandas.DataFrame() takes.

        Its fields are event, pdg, charge, mass, t, x, y, z, E, px, py and pz, and with spin also s0, sx, sy and sz. An empty event has no row.
        With parentage, mother and ancestor are the PDG codes of the parent and of the primary hadron, decay is a number that siblings share
        within an event, and generation counts the decays since the primary. All four are 0 for a primary.
        """
        with shown(self._progress) as show:
            particles, spins, descent = self._events.make(whole_number("first_event", first_event), whole_number("events", events), show)
        parts = [particles] + [spins.view([(name, "f8") for name in SPIN])] * self._has_spins + [descent] * self._has_parentage
        if len(parts) == 1:
            return particles
        joined = np.empty(len(particles), [field for part in parts for field in part.dtype.descr])
        for part in parts:
            joined[list(part.dtype.names or ())] = part
        return joined

    def net_yield(self, pdg: int) -> float:
        """With net_flux: the mean thermal number of a species in an event, or per unit of rapidity if the surface is boost invariant."""
        return self._events.net_yield(pdg)

    def event(self, number: int) -> NDArray[np.void]:
        """The particles of one event, as in events()."""
        return self.events(1, first_event=number)

    def write(self, output: File, events: int, *, first_event: int = 0,
              output_format: Literal["oscar2013", "oscar1997", "urqmd", "iss-binary", "iss-text"] | None = None,
              unchecked_list: bool = False) -> list[str]:
        """Writes events to a file as the driver does, gzipped if its name ends in .gz. An old file is replaced only if all goes well.

        The format is oscar2013, or that of the gas's `for_`. Hadrons that its reader does not know are an error, unless unchecked_list is set.
        Returns what the afterburner must be told.
        """
        keywords = without_none({"events": whole_number("events", events), "first_event": whole_number("first_event", first_event),
                                 "output_format": output_format, "unchecked_list": unchecked_list})
        with replacing(output) as take_text, shown(self._progress) as show:
            notes, warnings = self._events.write(take_text, keywords, show)
        warn(warnings)
        return notes


def sample(surface: Emission | Surface | File, *, seed: int | None = None, events: int = 1, first_event: int = 0,
           **keywords: Any) -> NDArray[np.void]:
    """Sampler(surface, seed=seed, **keywords).events(events, first_event=first_event), in one call. Give each surface its own seed."""
    return Sampler(surface, seed=seed, **keywords).events(events, first_event=first_event)
