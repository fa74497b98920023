"""Surfaces from files and from arrays."""
from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._keywords import File, real_numbers, switch, without_none
from ._messages import InputError, warn

SHEAR_COMPONENTS = {"xx": (1, 1), "xy": (1, 2), "yy": (2, 2), "xz": (1, 3), "yz": (2, 3)}
SHAPES = {"position": (4,), "dsigma": (4,), "flow": (3,), "shear": (4, 4), "diffusion": (4,), "VS": (4,), "VQ": (4,),
          "du": (3, 4), "dT": (4,), "dalpha": (4,)}


class Surface:
    """A freeze-out surface from arrays with a row for each cell; read_surface() makes one from files.

    Components are plain coordinate components in (tau, x, y, eta), or in (t, x, y, z) for coordinates="cartesian". So u^eta is in 1/fm,
    and dsigma includes tau. A field that is the same in all cells may be given once.
    Two more choices have the position in (tau, x, y, eta), and all else in an orthonormal frame: coordinates="orthonormal" along
    (tau, x, y, tau eta), where each upper eta index is multiplied by tau and dsigma_eta is divided by it, and "lab" along (t, x, y, z).

    position (n, 4), in fm
    dsigma (n, 4): dsigma_mu, with a lower index, in fm^3. On a boost-invariant surface it is per unit of eta.
    flow (n, 3): the spatial components of u^mu, and not the velocity
    temperature, muB, muS, muQ, in GeV
    bulk: Pi, in GeV/fm^3
    shear (n, 4, 4): pi^{mu nu}, in GeV/fm^3. Or a dict of xx, xy and yy, and in (3+1)d also xz and yz, from which the rest follows.
    diffusion (n, 4): V^mu of the baryon number, in 1/fm^3
    VS, VQ (n, 4): the same of strangeness and electric charge, for match_charges="BSQ"
    energy_density, pressure, baryon_density: the hydro code's own, for the check of the hadron list and for rematch
    du (n, 3, 4), dT (n, 4), dalpha (n, 4): for polarization, the plain derivatives of the flow, of T and of muB/T by the four coordinates
    check_units: False accepts cells that are mostly above T = 0.4, which is otherwise taken for a value in 1/fm
    """

    def __init__(self, *, position: ArrayLike, dsigma: ArrayLike, flow: ArrayLike, temperature: ArrayLike, boost_invariant: bool,
                 coordinates: Literal["milne", "cartesian", "orthonormal", "lab"] = "milne", bulk: ArrayLike | None = None,
                 shear: ArrayLike | Mapping[str, ArrayLike] | None = None, diffusion: ArrayLike | None = None, muB: ArrayLike | None = None,
                 muS: ArrayLike | None = None, muQ: ArrayLike | None = None, energy_density: ArrayLike | None = None,
                 pressure: ArrayLike | None = None, baryon_density: ArrayLike | None = None, du: ArrayLike | None = None,
                 dT: ArrayLike | None = None, dalpha: ArrayLike | None = None, VS: ArrayLike | None = None,
                 VQ: ArrayLike | None = None, check_units: bool = True) -> None:
        if coordinates not in ("milne", "cartesian", "orthonormal", "lab"):
            raise InputError(f"coordinates is {coordinates!r}, expected 'milne', 'cartesian', 'orthonormal' or 'lab'")
        if du is not None and coordinates in ("orthonormal", "lab"):
            raise InputError("du and dT need coordinates='milne' or 'cartesian'")
        switch("boost_invariant", boost_invariant)
        if (du is None) != (dT is None) or (dalpha is not None and du is None):
            raise InputError("du and dT go together, and dalpha needs both")
        size = len(np.atleast_2d(position))
        completes_shear = isinstance(shear, Mapping)
        if isinstance(shear, Mapping):
            shear = _shear_from(shear, size, boost_invariant)
        fields = {"position": position, "dsigma": dsigma, "flow": flow, "temperature": temperature} | without_none({
            "bulk": bulk, "shear": shear, "diffusion": diffusion, "muB": muB, "muS": muS, "muQ": muQ, "energy_density": energy_density,
            "pressure": pressure, "baryon_density": baryon_density, "du": du, "dT": dT, "dalpha": dalpha, "VS": VS, "VQ": VQ})
        arrays = {name: _by_cell(name, values, size, SHAPES.get(name, ())) for name, values in fields.items()}
        self._hold(_core.cells_of(arrays, size, boost_invariant, coordinates, completes_shear, switch("check_units", check_units)))

    def _hold(self, cells: _core.Cells) -> None:
        self._cells = cells
        warn(cells.warnings())

    @property
    def info(self) -> dict[str, Any]:
        """The format, boost_invariant, gradients, the numbers of cells and inflow_cells, the volume u.dsigma, and the means of T, mu and Pi."""
        return self._cells.info()

    def __len__(self) -> int:
        return int(self.info["cells"])

    def __repr__(self) -> str:
        return f"<Surface of {len(self)} cells, ({2 if self.info['boost_invariant'] else 3}+1)d, from {self.info['format']}>"


def _by_cell(name: str, values: ArrayLike, size: int, shape: tuple[int, ...]) -> NDArray[np.float64]:
    array = real_numbers(name, values)
    if array.shape not in (shape, (size, *shape)):
        raise InputError(f"{name} has the shape {array.shape}, expected {(size, *shape)}")
    return np.broadcast_to(array, (size, *shape))


def _shear_from(components: Mapping[str, ArrayLike], size: int, boost_invariant: bool) -> NDArray[np.float64]:
    allowed = [set(SHEAR_COMPONENTS)] + [{"xx", "xy", "yy"}] * int(boost_invariant)
    if set(components) not in allowed:
        raise InputError(f"shear has the components {', '.join(components)}, expected {', '.join(sorted(allowed[-1]))}")
    tensor = np.zeros((size, 4, 4))
    for name, values in components.items():
        mu, nu = SHEAR_COMPONENTS[name]
        tensor[:, mu, nu] = tensor[:, nu, mu] = _by_cell(f"shear[{name!r}]", values, size, ())
    return tensor


def read_surface(files: File | Iterable[File], *, format: str | None = None, temperature: float | None = None,
                 boost_invariant: bool | None = None, gradients: bool = False, threads: int = 0, may_be_empty: bool = False) -> Surface:
    """Reads a file of any known format. Several files are parts of one surface, and not separate events.

    format, boost_invariant: overrule the detection
    temperature: in GeV, for a file that does not hold it
    gradients: read them too, for polarization and spins
    may_be_empty: take a file without cells, of any format, for an event that emits nothing
    """
    paths = [files] if isinstance(files, (str, bytes, os.PathLike)) else files
    keywords = {"format": format, "temperature": temperature, "boost_invariant": boost_invariant, "gradients": gradients, "threads": threads,
                "may_be_empty": may_be_empty}
    surface = Surface.__new__(Surface)
    surface._hold(_core.read_cells([os.fsencode(path) for path in paths], without_none(keywords)))
    return surface


def surface_of(surface: Surface | File, threads: int, gradients: bool = False) -> Surface:
    if isinstance(surface, Surface):
        if gradients and len(surface) > 0 and not surface.info["gradients"]:
            raise InputError("the surface has no gradients; read it with gradients=True, or give it du and dT")
        return surface
    if not isinstance(surface, (str, os.PathLike)):
        raise TypeError(f"expected a Surface or the name of one file, and not {type(surface).__name__}; see read_surface")
    return read_surface(surface, gradients=gradients, threads=threads)
