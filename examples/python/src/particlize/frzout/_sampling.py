"""frzout's surface, and its events."""
from __future__ import annotations

import hashlib
import itertools
import secrets
import threading
from collections.abc import Iterator, Mapping
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._messages import InputError, warn
from ._hrg import HRG


class Surface:
    """Volume elements, with a row for each.

    x: (t, x, y, z) in fm, or (tau, x, y) for a boost-invariant surface
    sigma: the normal sigma_mu, with a lower index, in fm^3; on a boost-invariant surface it lacks the factor tau, and is in fm^2
    v: the velocity (vx, vy, vz), or (vx, vy)
    pi: the components 'xx', 'xy' and 'yy' of the shear stress, and in 3D also 'xz' and 'yz', in GeV/fm^3
    Pi: the bulk pressure in GeV/fm^3
    ymax: a boost-invariant surface emits evenly in |y| < ymax (default: 0.5)
    """

    def __init__(self, x: ArrayLike, sigma: ArrayLike, v: ArrayLike, pi: Mapping[str, ArrayLike] | None = None, Pi: ArrayLike | None = None,
                 ymax: float | None = None) -> None:
        position, normal, velocity = (np.atleast_2d(np.asarray(array, dtype=float)) for array in (x, sigma, v))
        if (position.shape[1:], normal.shape[1:], velocity.shape[1:]) not in (((4,), (4,), (3,)), ((3,), (3,), (2,))):
            raise InputError("the number of spacetime dimensions of x, sigma, and/or v is that of neither a 2D nor a 3D surface")
        size = len(position)
        if len(normal) != size or len(velocity) != size:
            raise InputError("the number of elements of x, sigma, and/or v do not match")
        self._is_flat: bool = position.shape[1] == 3
        if ymax is not None and not self._is_flat:
            warn(["ymax has no effect for a 3D surface"])
        self._ymax = 0.5 if ymax is None or not self._is_flat else float(ymax)
        if not 0 < self._ymax <= 20:
            raise InputError(f"ymax is {ymax}, expected a number above 0 and up to 20")
        zeros = np.broadcast_to(0.0, size)
        if pi is not None and self._is_flat and ("xz" in pi or "yz" in pi):
            warn(["the (xz, yz) components of pi have no effect for a 2D surface"])
        components = ("xx", "xy", "yy") + (() if self._is_flat else ("xz", "yz"))
        shear = [zeros if pi is None else _one_for_each("pi components", pi[name], size) for name in components]
        bulk = zeros if Pi is None else _one_for_each("Pi", Pi, size)
        self._size = size
        self._cells = _core.FrzoutCells([*position.T, *normal.T, *velocity.T, *shear, bulk], size)
        if self.volume < 0:
            warn([f"the total volume is negative ({self.volume:g} fm^3): the normals may point inwards or have an upper index"])
        self._streams: WeakKeyDictionary[HRG, tuple[_core.FrzoutEvents, Iterator[int]]] = WeakKeyDictionary()
        self._lock = threading.Lock()

    @property
    def boost_invariant(self) -> bool:
        """Whether it is 2D."""
        return self._is_flat

    @property
    def volume(self) -> float:
        """The sum of u.sigma in fm^3, over the range of rapidity in 2D."""
        return self._cells.volume * (2 * self._ymax if self._is_flat else 1)

    def __len__(self) -> int:
        return self._size

    def _batch(self, hrg: HRG) -> int:
        """It differs between surfaces, also if each gets a new HRG with the same seed."""
        return int.from_bytes(hashlib.sha256(repr((self._cells.checksum, hrg.T, next(hrg._batches))).encode()).digest()[:8], "little")

    def _largest_bulk(self, hrg: HRG) -> float:
        """frzout holds PTB to Pi_lim(), beyond which the momenta grow without bound."""
        if hrg._keywords["df"] != "ptb":
            return np.inf
        limit = hrg.Pi_lim()[1]
        if count := self._cells.count_above(limit):
            warn([f"in {count} cells Pi is above Pi_lim(), and is held to it as in frzout"])
        return limit

    def _stream(self, hrg: HRG) -> tuple[_core.FrzoutEvents, Iterator[int]]:
        """The cells prepared for a gas, and the numbers of the next events."""
        with self._lock:
            if hrg not in self._streams:
                keywords = {**hrg._keywords, "batch": self._batch(hrg)} | ({"rapidity": self._ymax} if self._is_flat else {})
                events = _core.FrzoutEvents(hrg._gas, self._cells, hrg.T, self._largest_bulk(hrg), hrg._seed or 0, keywords)
                # Without a seed each number is drawn afresh, so that forked processes do not repeat each other.
                self._streams[hrg] = events, itertools.count() if hrg._seed is not None else iter(lambda: secrets.randbits(64), -1)
                warn(events.report["warnings"])
            return self._streams[hrg]


def _one_for_each(name: str, values: ArrayLike, size: int) -> NDArray[np.float64]:
    array: NDArray[np.float64] = np.atleast_1d(np.asarray(values, dtype=float))
    if array.shape != (size,):
        raise InputError(f"the number of elements of {name} do not match those of x, sigma and v")
    return array


def sample(surface: Surface, hrg: HRG) -> NDArray[np.void]:
    """The next event, as a structured array with the fields ID, x = (t, x, y, z) and p = (E, px, py, pz).

    The first call for a surface and a gas prepares the cells, and the surface keeps that work.
    """
    if not isinstance(surface, Surface) or not isinstance(hrg, HRG):
        raise TypeError("sample takes a particlize.frzout.Surface and a particlize.frzout.HRG")
    events, numbers = surface._stream(hrg)
    return events.make(next(numbers))
