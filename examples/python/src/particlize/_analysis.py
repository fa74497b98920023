"""From an ensemble of events to the table that is compared with data."""
from __future__ import annotations

import io
import itertools
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._gas import split_off_gas
from ._keywords import File, Options, axis, check_names, shown, switch, without_none
from ._messages import InputError, warn
from ._surface import Surface

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

FIELDS_OF_PARTICLE = ("pdg", "charge", "mass", "E", "px", "py", "pz")
SURFACES_FOR_A_THREAD = 4  # that are taken from a generator at once
WINDOW_COMMENT = "# window: "


def analyze(events: File | Iterable[Any], *, centrality: ArrayLike = (0, 100), windows: File | None = None, per_event: bool = False,
            particles: bool = False, rows: bool = False, skip_bad_files: bool = False, format: str | None = None,
            temperature: float | None = None, boost_invariant: bool | None = None, **options: Unpack[Options]) -> pandas.DataFrame:
    """The observables by centrality class, with the columns class_from, class_to, observable, value and error. The report is in its attrs.

    events: hydro events, each a file or a Surface. It may be a generator, of which only a few events are held at a time.
    centrality: the edges of the classes, in per cent of the events
    windows: a table of windows, in place of the default ones
    per_event: gives the rows of the single events instead
    particles: each event is a file of particles, or an iterable of its samples, such as map(sampler.event, range(100)).
        A sample is a structured array or a DataFrame with pdg, charge, mass, E, px, py and pz.
    rows: each item is a file or a DataFrame that per_event gave
    skip_bad_files: name and count a file that cannot be read, and go on
    format, temperature, boost_invariant: for files of surfaces, as in read_surface()
    """
    import pandas
    check_names(options, Options.__annotations__.keys() - {"harmonics"})
    reading = without_none({"format": format, "temperature": temperature, "boost_invariant": boost_invariant})
    of_surfaces = sorted((reading | without_none(options)).keys() - {"threads", "progress", "hadrons", "gas"})
    if (switch("particles", particles) | switch("rows", rows)) and of_surfaces:
        raise InputError(f"{of_surfaces[0]} is for surfaces, and does not go with particles or rows")
    gas, keywords = split_off_gas(options)
    keywords |= reading | without_none({"centrality": axis("centrality", centrality), "windows": None if windows is None else os.fsencode(windows),
                                        "per_event": per_event, "particles": particles, "rows": rows, "skip_bad_files": skip_bad_files})
    is_single = _is_file(events) or isinstance(events, (Surface, pandas.DataFrame))
    items: Iterable[Any] = [events] if is_single else events  # type: ignore[assignment]
    with shown(keywords.pop("progress", False)) as show:
        analysis = _core.Analysis(gas._gas, keywords, show)
        for are_files, alike in itertools.groupby(items, _is_file):
            if are_files:
                analysis.add_files([os.fsencode(file) for file in alike])
            elif rows:
                for table in alike:
                    analysis.add_rows(_text_of(table))
            elif particles:
                for samples in alike:
                    analysis.add_samples(_columns_of_each(samples))
            else:
                at_once = SURFACES_FOR_A_THREAD * (keywords.get("threads") or os.cpu_count() or 1)
                while some := list(itertools.islice(alike, at_once)):
                    analysis.add_surfaces([_cells_of(surface) for surface in some])
        result, report = analysis.finish()
    warn(report["warnings"])
    if per_event:
        frame = pandas.read_csv(io.StringIO(result), comment="#", float_precision="round_trip", dtype={"window": str},
                                keep_default_na=False, na_values=[""])
        report["windows"] = [line.removeprefix(WINDOW_COMMENT) for line in result.splitlines() if line.startswith(WINDOW_COMMENT)]
    else:
        frame = pandas.DataFrame(result, columns=["class_from", "class_to", "observable", "value", "error"])
    frame.attrs = report
    return frame


def _is_file(item: object) -> bool:
    return isinstance(item, (str, bytes, os.PathLike))


def _cells_of(surface: object) -> _core.Cells:
    if not isinstance(surface, Surface):
        raise TypeError(f"an event is a Surface or a file, and not {type(surface).__name__}; see the keywords particles and rows")
    return surface._cells


def _text_of(table: Any) -> str:
    if not hasattr(table, "to_csv"):
        raise TypeError(f"rows are a file or a DataFrame, and not {type(table).__name__}")
    return "".join(f"{WINDOW_COMMENT}{window}\n" for window in table.attrs.get("windows", [])) + str(table.to_csv(index=False))


def _columns_of_each(samples: Any) -> Iterable[NDArray[np.float64]]:
    if isinstance(samples, (np.ndarray, np.void, Surface)) or hasattr(samples, "to_csv"):
        raise TypeError("with particles, a hydro event is an iterable of its samples, such as map(sampler.event, range(100)); "
                        "one array does not tell how many samples it has, as an empty one has no row")
    for sample in samples:
        names = getattr(getattr(sample, "dtype", None), "names", None) or list(getattr(sample, "columns", []))
        if missing := [name for name in FIELDS_OF_PARTICLE if name not in names]:
            raise InputError(f"a sample lacks the fields {', '.join(missing)}")
        if "event" in names and len(np.unique(sample["event"])) > 1:
            raise InputError("a sample has the particles of several events; give each by itself")
        columns = np.array([sample[name] for name in FIELDS_OF_PARTICLE], dtype=float)
        if not np.all(abs(columns[:2]) < 2 ** 31) or np.any(columns[:2] % 1):
            raise InputError("a sample has a pdg or a charge that is no whole number")
        yield columns
