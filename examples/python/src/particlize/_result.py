"""Arrays with their axes."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._messages import InputError

if TYPE_CHECKING:
    import pandas

ROUNDING = 1e-6  # that of an axis of float32
ORDER_OF_AXES = ["pdg", "y", "eta", "tau_from", "r_from", "eta_from", "phi", "pT", "T", "muB"]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Columns of numbers on a grid. result["v2"] is a column, and result["pT"] an axis.

    axes: the values along each dimension of the columns, in their order
    columns: under the driver's titles
    report: what happened to the cells, the estimated relative_error, and the warnings
    fixed: the axes that have one value and no dimension: those that were given as a number, or picked by at()
    """
    axes: dict[str, NDArray[Any]]
    columns: dict[str, NDArray[np.float64]]
    report: dict[str, Any]
    fixed: dict[str, float] = field(default_factory=dict)

    def __getitem__(self, name: str) -> NDArray[Any]:
        arrays = {key: np.asarray(value) for key, value in self.fixed.items()} | self.axes | self.columns
        if name not in arrays:
            raise KeyError(f"no {name!r}, but {', '.join(arrays)}")
        return arrays[name][()]

    def at(self, **values: float) -> Result:
        """The part at some values of the axes, such as at(pdg=211, pT=1.5). Nothing is interpolated."""
        index: dict[str, slice | int] = dict.fromkeys(self.axes, slice(None))
        fixed = dict(self.fixed)
        for name, value in values.items():
            if name not in self.axes and name not in fixed:
                raise InputError(f"there is no axis {name!r}, but {', '.join([*self.axes, *fixed]) or 'none'}")
            if isinstance(value, str):
                raise TypeError(f"{name} takes a number, and not {value!r}")
            on_axis = np.atleast_1d(self[name])
            nearest = int(np.argmin(np.where(on_axis == value, 0, abs(on_axis - value))))
            if on_axis[nearest] != value and not abs(on_axis[nearest] - value) <= ROUNDING:
                raise InputError(f"{name} = {value} was not computed, and results are not interpolated")
            fixed[name] = on_axis[nearest].item()
            if name in self.axes:
                index[name] = nearest
        return Result({name: axis for name, axis in self.axes.items() if name not in values},
                      {name: np.asarray(column[tuple(index.values())]) for name, column in self.columns.items()}, self.report, fixed)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each point, with the axes and then the columns. The report is in its attrs."""
        import pandas
        axes = {name: np.atleast_1d(self[name]) for name in ORDER_OF_AXES if name in self.axes or name in self.fixed}
        grid = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij")))
        frame = pandas.DataFrame({name: np.ravel(array) for name, array in (grid | self.columns).items()})
        frame.attrs = dict(self.report)
        return frame

    def __repr__(self) -> str:
        grid = [f"{len(axis)} {name}" for name, axis in self.axes.items()] + [f"{name} = {value:g}" for name, value in self.fixed.items()]
        return f"<Result at {', '.join(grid) or 'one point'}: {', '.join(self.columns)}>"
