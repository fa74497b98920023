"""A surface that is prepared once and then asked many times, as in C++."""
from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _core
from ._gas import Gas, split_off_gas
from ._keywords import File, Options, Species, check_names, shown, without_none
from ._messages import InputError, warn
from ._result import Result
from ._surface import Surface, surface_of


class Emission:
    """The particles that one surface emits: a gas, a surface and a model, prepared once. CooperFrye makes one, and a FeedDown makes another of it.

    observables(), polarization(), conservation() and Sampler take it in place of a surface, and so do the functions whose names its methods have.
    After the decays the parents' spectra are kept, so that a further question costs little. Calls from several threads take turns.

    gas, surface: what it was made from
    report: what happened to the cells, with the warnings
    """

    def __init__(self, surface: Surface | File, options: Mapping[str, Any]) -> None:
        """For CooperFrye."""
        self.gas, self._keywords = split_off_gas(options)
        self.surface = surface_of(surface, self._keywords.get("threads", 0))
        with shown(self._keywords.get("progress", False)) as show:
            self._prepared = _core.Prepared(self.gas._gas, self.surface._cells, self._keywords, show)
        self.report: dict[str, Any] = self._prepared.report
        warn(self.report["warnings"])

    def spectra(self, species: Species, pt: ArrayLike, y: ArrayLike = 0) -> Result:
        """dN_2pipTdpTdy and the v_n, as spectra() gives them."""
        from ._smooth import spectra
        return spectra(self, species=species, pt=pt, y=y)

    def invariant_spectra(self, species: Species, pt: ArrayLike, phi: ArrayLike, y: ArrayLike = 0) -> Result:
        """E dN/d^3p at each azimuth, as dN_pTdpTdphidy. The decays do not give it."""
        from ._smooth import spectra
        return spectra(self, species=species, pt=pt, phi=phi, y=y)

    def yields(self, species: Species, y: ArrayLike = 0) -> Result:
        """dN_dy, mean_pT and the v_n, as yields() gives them."""
        from ._smooth import yields
        return yields(self, species=species, y=y)

    def pseudorapidity_yields(self, species: Species, eta: ArrayLike = 0) -> Result:
        """The same per unit of pseudorapidity."""
        from ._smooth import yields
        return yields(self, species=species, y=eta, pseudorapidity=True)

    def total_yields(self, species: Species, y: ArrayLike = 0, *, pseudorapidity: bool = False) -> Result:
        """The sum of either over the species. The tolerance holds for the sum."""
        from ._smooth import yields
        return yields(self, species=species, y=y, pseudorapidity=pseudorapidity, total=True)

    @property
    def is_after_decays(self) -> bool:
        return self.gas.has_decays

    def __repr__(self) -> str:
        return f"<Emission of {self.report['cells']} cells, {'after the decays' if self.is_after_decays else 'thermal'}>"


class CooperFrye(Emission):
    """The Emission of thermal hadrons. It takes the keywords of Options, such as df and tolerance, but for those of the gas.

    For polarization, the surface must be a Surface with gradients.
    """

    def __init__(self, gas: Gas, surface: Surface | File, **options: Any) -> None:
        check_names(options, Options.__annotations__)
        if isinstance(gas, Gas) and gas.has_decays:
            raise InputError("a CooperFrye is thermal, and needs a gas without decays; pass those to a FeedDown")
        super().__init__(surface, {**options, "gas": gas})


class FeedDown:
    """The resonance decays of a gas, without sampling. feed_down(thermal) is the Emission of the final particles.

    Keep one for all surfaces, since what depends only on the channels is worked out once. The keywords are those of Gas;
    decays is a decay file, and by default the list's own channels serve.
    """

    def __init__(self, gas: Gas, decays: File | None = None, *, after: Literal["strong", "electromagnetic", "weak"] | None = None,
                 stable: Species = (), unstable: Species = ()) -> None:
        if not isinstance(gas, Gas) or gas.has_decays:
            raise InputError("a FeedDown takes a Gas without decays, and has its own keywords for them")
        of_decays: dict[str, Any] = without_none({"decays": True if decays is None else decays, "after": after, "stable": stable,
                                                  "unstable": unstable})
        self._thermal_gas = gas
        self._gas = Gas(**gas.keywords, **of_decays)

    def __call__(self, thermal: Emission) -> Emission:
        if not isinstance(thermal, Emission):
            raise TypeError(f"expected an Emission, and not {type(thermal).__name__}; see CooperFrye")
        if thermal.is_after_decays:
            raise InputError("a feed-down needs the thermal emission, and this one is after the decays")
        if thermal.gas.keywords != self._thermal_gas.keywords:
            raise InputError("the emission has another gas than the FeedDown")
        final = copy.copy(thermal)
        final.__class__ = Emission
        final.gas = self._gas
        return final


def gas_and_keywords(source: object, options: Mapping[str, Any]) -> tuple[Gas, dict[str, Any]]:
    """Those that some options ask for, or those that an Emission has."""
    if not isinstance(source, Emission):
        return split_off_gas(options)
    given = without_none(options)
    if fixed := sorted(set(given) - {"progress"}):
        raise TypeError(f"{', '.join(fixed)} cannot be given beside an Emission; pass it to CooperFrye or FeedDown")
    return source.gas, source._keywords | given


def cells_of(source: Emission | Surface | File, threads: int, gradients: bool) -> _core.Cells:
    return surface_of(source.surface if isinstance(source, Emission) else source, threads, gradients)._cells
