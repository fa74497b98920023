"""Results without sampling."""
from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._emission import Emission, cells_of, gas_and_keywords
from ._keywords import File, GasOptions, ModelOptions, Options, Range, Species, axis, check_names, selection, shown, switch, without_none
from ._messages import InputError, warn
from ._result import Result
from ._surface import Surface, read_surface

if TYPE_CHECKING:
    from typing_extensions import Unpack

PI_K_P = (211, 321, 2212)
AXES_OF_KEYWORD = {"pt": ["pT"], "phi": ["phi"], "y": ["y", "eta"], "T": ["T"], "muB": ["muB"]}


def _compute(command: str, surface: Emission | Surface | File | None, options: Mapping[str, Any], known: type,
             events: Iterable[_core.Cells] | None = None, **own: Any) -> Result:
    check_names(options, known.__annotations__)
    gas, keywords = gas_and_keywords(surface, options)
    keywords |= without_none(own)
    single = [name for keyword, names in AXES_OF_KEYWORD.items() if np.ndim(keywords.get(keyword, [])) == 0 for name in names]
    keywords |= {name: axis(name, keywords[name]) for name in AXES_OF_KEYWORD if name in keywords}
    if "species" in keywords:
        keywords["species"] = selection("species", keywords["species"])
    cells = cells_of(surface, keywords.get("threads", 0), command == "polarization") if surface is not None else None
    prepared = surface._prepared if isinstance(surface, Emission) else None
    with shown(keywords.pop("progress", False)) as show:
        axes, columns, report = (_core.compute(command, gas._gas, cells, prepared, keywords, show) if events is None
                                 else _core.average_events(command, gas._gas, events, keywords, show))
    warn(report["warnings"])
    if "pdg" in axes:
        axes["pdg"] = axes["pdg"].astype(int)
    shape = [len(values) for values in axes.values()]
    result = Result(axes, {name: column.reshape(shape) for name, column in columns.items()}, report)
    return result.at(**{name: axes[name][0] for name in single if name in axes})


def spectra(surface: Emission | Surface | File, *, species: Species = PI_K_P, pt: ArrayLike | None = None, y: ArrayLike = 0,
            phi: ArrayLike | None = None, **options: Unpack[Options]) -> Result:
    """dN_2pipTdpTdy in 1/GeV^2, and v1, v1_sin, v2 and so on, on the axes pdg, y and pT. With decays they are the final ones.

    species: PDG codes or names, "all" or "charged"
    pt: in GeV (default: 51 from 0 to 3). Like y and phi, it has no dimension in the result if it is a number.
    phi: gives E dN/d^3p at these azimuths instead, as dN_pTdpTdphidy on the axes pdg, y, phi and pT
    """
    return _compute("spectra", surface, options, Options, species=species, pt=pt, y=y, phi=phi)


def yields(surface: Emission | Surface | File, *, species: Species = PI_K_P, y: ArrayLike = 0, pseudorapidity: bool = False,
           total: bool = False, **options: Unpack[Options]) -> Result:
    """dN_dy, mean_pT and the v_n, integrated over pT, on the axes pdg and y. With decays, each title ends in _after_decays.

    pseudorapidity: y gives the axis eta, and the yield is dN_deta
    total: the sum over the species, without the axis pdg
    """
    return _compute("yields", surface, options, Options, species=species, y=y, pseudorapidity=pseudorapidity, total=total)


def observables(surface: Emission | Surface | File, *, species: Species = PI_K_P, pt_range: Range | None = None, y_range: Range | None = None,
                eta_range: Range | None = None, total: bool = False, **options: Unpack[Options]) -> Result:
    """N, mean_pT, ET and the v_n inside a window in y or in eta, on the axis pdg. With decays they are the final ones.

    N and ET are not divided by the window's width. total gives the sum over the species, without the axis.
    """
    return _compute("observables", surface, options, Options, species=species, pt_range=pt_range, y_range=y_range, eta_range=eta_range, total=total)


def emission(surface: Emission | Surface | File, *, by: Literal["tau", "r", "eta"], bins: ArrayLike | None = None, species: Species = PI_K_P,
             y: ArrayLike = 0, **options: Unpack[Options]) -> Result:
    """dN_dy, mean_pT and the v_n of the thermal hadrons in bins of the place of emission, on the axes pdg, y and tau_from, r_from or eta_from.

    bins: their edges (default: 41 from 0 to 20 fm, or 21 from -5 to 5 for eta). A first and a last bin hold what lies outside.
    """
    if by not in ("tau", "r", "eta"):
        raise InputError(f"by is {by!r}, expected 'tau', 'r' or 'eta'")
    return _compute("emission", surface, options, Options, species=species, y=y, by=by, bins=None if bins is None else axis("bins", bins))


def event_average(events: Iterable[Surface | File], *, species: Species = PI_K_P, pt: ArrayLike | None = None, y: ArrayLike = 0,
                  pseudorapidity: bool = False, **options: Unpack[Options]) -> Result:
    """The mean spectra of some hydro events, or without pt their thermal yields, with the two-particle flow v2_2, v2_rms and so on.

    v2_2 correlates a point with the pT-integrated flow of all requested species, and v2_rms with itself.
    """
    if isinstance(events, (str, Surface)):
        raise TypeError("events takes several surfaces or files")
    if pt is not None and pseudorapidity:
        raise InputError("pseudorapidity is for yields, and does not go with pt")
    cells = ((event if isinstance(event, Surface) else read_surface(event, may_be_empty=True))._cells for event in events)
    return _compute("yields" if pt is None else "spectra", None, options, Options, cells, species=species, pt=pt, y=y,
                    pseudorapidity=pseudorapidity, event_average=True)


def event_statistics(events: Iterable[Result], *, multiplicity_weights: bool = False) -> Result:
    """The mean of the observables() of some hydro events, and pT_fluctuation, v_n{2} as v2_2 and so on, and v2_4, each with an _error.

    The events must have one window. multiplicity_weights weighs a correlation of k particles by N^k.
    An event without particles counts in N and ET only. What the events do not define is NaN.
    """
    results = list(events)
    if len(results) < 2:
        raise InputError(f"statistics need two events or more, but there are {len(results)}")
    for number, event in enumerate(results):
        if not isinstance(event, Result) or list(event.columns)[:3] != ["N", "mean_pT", "ET"] or "request" not in event.report:
            raise InputError(f"event {number} is no result of observables()")
    first = next((event for event in results if event.report["cells"] > 0), results[0])
    for number, event in enumerate(results):
        # An event without cells has no geometry.
        own, firsts = ([part for part in [*result.report["request"].split("; "), f"at {result.fixed}"]
                        if event.report["cells"] > 0 or part not in ("(2+1)d", "(3+1)d")] for result in (event, first))
        if own != firsts:
            raise InputError(f"event {number} is of {[part for part in own if part not in firsts]}, "
                             f"but the first of {[part for part in firsts if part not in own]}")
    by_species = np.array([[np.ravel(column) for column in event.columns.values()] for event in results]).transpose(2, 0, 1)
    rows, warnings = zip(*(_core.statistics(values.tolist(), switch("multiplicity_weights", multiplicity_weights)) for values in by_species))
    report = {"events": len(results), "empty_events": sum(not np.any(event["N"] > 0) for event in results),
              "warnings": sorted({warning for some in warnings for warning in some})}
    warn(report["warnings"])  # type: ignore[arg-type]
    columns = {title: np.reshape([row[k][1] for row in rows], first.columns["N"].shape) for k, (title, _) in enumerate(rows[0])}
    return Result(first.axes, columns, report, first.fixed)


def polarization(surface: Emission | Surface | File, *, species: Species = (3122, -3122), pt: ArrayLike | None = None, phi: ArrayLike | None = None,
                 y: ArrayLike | None = None, pt_range: Range | None = None, y_range: Range | None = None, eta_range: Range | None = None,
                 isothermal: bool = False, **options: Unpack[Options]) -> Result:
    """The polarization in the hadron's rest frame, by term: vorticity_x, shear_bbp_y, shear_ly_z, mu_x and so on.

    At points it comes with E_dN_d3p, on the axes pdg, y, phi and pT. In a window it comes with N and with the harmonics of P_z,
    such as vorticity_z_sin2, on the axis pdg. A term that the surface or the hadron lacks is NaN, with a warning.
    The default df is equilibrium. A Surface must have gradients. isothermal leaves out the gradient of T.
    After the decays there are also weak_x, weak_y and weak_z, and diluted_share: that of the hadrons from decays that pass on no spin.
    """
    is_grid = pt_range is None and y_range is None and eta_range is None
    default = {} if isinstance(surface, Emission) else {"df": "equilibrium"}
    return _compute("polarization", surface, default | without_none(options), Options, species=species, pt=pt, phi=phi,
                    y=0 if is_grid and y is None else y, pt_range=pt_range, y_range=y_range, eta_range=eta_range, isothermal=isothermal)


def conservation(surface: Emission | Surface | File, **options: Unpack[Options]) -> Result:
    """What flows through the surface: energy, px, py and pz in GeV, the net baryon, strangeness and charge, and the number of hadrons.

    Each has four columns, such as energy_surface, energy_fluid, energy_emitted and energy_sampled. The first two are hydrodynamic, with
    the surface's own equation of state and with the gas's. The others are what the model emits, and that with the sampler's cuts.
    The default tolerance is 1e-3.
    """
    default = {} if isinstance(surface, Emission) else {"tolerance": 1e-3}
    return _compute("conservation", surface, default | without_none(options), Options)


def coefficients(*, T: ArrayLike = 0.15, muB: ArrayLike = 0, muS: float = 0, muQ: float = 0, **options: Unpack[GasOptions]) -> Result:
    """n, e, P and nB of the gas and the coefficients of the models, on the axes T and muB."""
    return _compute("coefficients", None, options, GasOptions, T=T, muB=muB, muS=muS, muQ=muQ)


def moments(*, T: ArrayLike = 0.15, muB: ArrayLike = 0, muS: float = 0, muQ: float = 0, bulk: float = 0, pizz: float = 0, piperp: float = 0,
            W: float = 0, Vz: float = 0, **options: Unpack[ModelOptions]) -> Result:
    """The T^{mu nu} and J_B that a model returns for one cell, on the axes T and muB. The default tolerance is 1e-8.

    bulk, pizz, piperp and W are Pi, pi_zz, pi_perp,xx and pi_xz in units of P, and Vz is in units of beta_V.
    """
    return _compute("moments", None, {"tolerance": 1e-8} | without_none(options), ModelOptions, T=T, muB=muB, muS=muS, muQ=muQ, Pi=bulk,
                    pizz=pizz, piperp=piperp, W=W, Vz=Vz)
