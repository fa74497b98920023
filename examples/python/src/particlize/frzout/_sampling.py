"""frzout's surface, and its events."""
from __future__ import annotations

import hashlib
import itertools
import secrets
import threading
import zlib
from collections.abc import Iterator, Mapping
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core, _surface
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
        position, normal, velocity = (np.array(array, dtype=float, ndmin=2) for array in (x, sigma, v))
        if (position.shape[1:], normal.shape[1:], velocity.shape[1:]) not in (((4,), (4,), (3,)), ((3,), (3,), (2,))):
            raise InputError("the number of spacetime dimensions of x, sigma, and/or v is that of neither a 2D nor a 3D surface")
        size = len(position)
        if len(normal) != size or len(velocity) != size:
            raise InputError("the number of elements of x, sigma, and/or v do not match")
        self._is_flat = position.shape[1] == 3
        if ymax is not None and not self._is_flat:
            warn(["ymax has no effect for a 3D surface"])
        self._ymax = 0.5 if ymax is None or not self._is_flat else float(ymax)
        if not 0 < self._ymax <= 20:
            raise InputError(f"ymax is {ymax}, expected a number above 0 and up to 20")
        bulk = None if Pi is None else _one_for_each("Pi", Pi, size)
        shear = None if pi is None else self._shear(pi, size)
        speed_squared = (velocity ** 2).sum(axis=1, keepdims=True)
        for index in np.flatnonzero(~(speed_squared < 1))[:1]:
            raise InputError(f"cell {index + 1}: the flow velocity is {np.sqrt(speed_squared[index, 0])}, expected |v| < 1")
        flow = velocity / np.sqrt(1 - speed_squared)
        self._delay = 0.0
        if self._is_flat:
            position, normal, flow = (np.pad(array, [(0, 0), (0, 1)]) for array in (position, position[:, :1] * normal, flow))
        elif np.any(position[:, 0] <= abs(position[:, 3])):  # the library's cells lie inside the light cone, so the clock is set ahead
            self._delay = 1 + float(np.nanmax(abs(position[:, 3]) - position[:, 0]))
            position[:, 0] += self._delay
        self._surface = _surface.Surface(position=position, dsigma=normal, flow=flow, temperature=0, boost_invariant=self._is_flat, bulk=bulk,
                                         coordinates="milne" if self._is_flat else "cartesian", shear=shear)
        self._streams: WeakKeyDictionary[HRG, tuple[_core.FrzoutEvents, Iterator[int]]] = WeakKeyDictionary()
        self._lock = threading.Lock()
        self._bulk = bulk
        self._checksum = [zlib.crc32(np.ascontiguousarray(array).data) for array in (position, normal, flow)]

    def _shear(self, pi: Mapping[str, ArrayLike], size: int) -> dict[str, ArrayLike]:
        if self._is_flat and ("xz" in pi or "yz" in pi):
            warn(["the (xz, yz) components of pi have no effect for a 2D surface"])
        return {name: _one_for_each("pi components", pi[name], size) for name in ("xx", "xy", "yy") + (() if self._is_flat else ("xz", "yz"))}

    @property
    def boost_invariant(self) -> bool:
        """Whether it is 2D."""
        return self._is_flat

    @property
    def volume(self) -> float:
        """The sum of u.sigma in fm^3, over the range of rapidity in 2D."""
        return float(self._surface.info["volume"]) * (2 * self._ymax if self._is_flat else 1)

    def __len__(self) -> int:
        return len(self._surface)

    def _batch(self, hrg: HRG) -> int:
        """It differs between surfaces, also if each gets a new HRG with the same seed."""
        return int.from_bytes(hashlib.sha256(repr((self._checksum, hrg.T, next(hrg._batches))).encode()).digest()[:8], "little")

    def _largest_bulk(self, hrg: HRG) -> float:
        """frzout holds PTB to Pi_lim(), beyond which the momenta grow without bound."""
        if hrg._keywords["df"] != "ptb" or self._bulk is None or not np.any(self._bulk > 0):
            return np.inf
        limit = hrg.Pi_lim()[1]
        if count := np.sum(self._bulk > limit):
            warn([f"in {count} cells Pi is above Pi_lim(), and is held to it as in frzout"])
        return limit

    def _stream(self, hrg: HRG) -> tuple[_core.FrzoutEvents, Iterator[int]]:
        """The cells prepared for a gas, and the numbers of the next events."""
        with self._lock:
            if hrg not in self._streams:
                keywords = {**hrg._keywords, "rapidity": self._ymax, "batch": self._batch(hrg)}
                events = _core.FrzoutEvents(hrg._gas, self._surface._cells, hrg.T, self._largest_bulk(hrg), self._delay, hrg._seed or 0, keywords)
                # Without a seed each number is drawn afresh, so that forked processes do not repeat each other.
                self._streams[hrg] = events, itertools.count() if hrg._seed is not None else iter(lambda: secrets.randbits(64), -1)
                warn(events.report["warnings"])
            return self._streams[hrg]


def _one_for_each(name: str, values: ArrayLike, size: int) -> NDArray[np.float64]:
    array = np.array(values, dtype=float, ndmin=1)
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
