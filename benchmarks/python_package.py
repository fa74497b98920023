"""Times the installed Python package against the driver, and against frzout. Every ratio is measured within this one run."""
import argparse
import importlib
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType

import particlize as pz
import particlize.frzout
from peers import frzout_surface
from report import DRIVER, ROOT, Rows, find_surfaces, print_table
from timing import run_once

REPEATS = 5


def fastest_calls(*calls: Callable[[], object]) -> list[float]:
    """Seconds. The calls take turns."""
    def seconds(call: Callable[[], object]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start
    return [min(times) for times in zip(*([seconds(call) for call in calls] for _ in range(REPEATS)))]


def spectra_rows(surface: Path) -> Rows:
    for name, decays in (("thermal", False), ("after decays", True)):
        ours, driver = fastest_calls(lambda: pz.spectra(surface, decays=decays, threads=1),
                                     lambda: run_once([DRIVER, "spectra", surface, "--threads", 1, *["--decays"] * decays]))
        yield [name, f"{ours:.2f} s", f"{ours / driver:.2f}"]


def sampling_rows(surface: Path, packages: list[ModuleType]) -> Rows:
    events = 200

    def sample(package: ModuleType, cells: object, gas: object, count: int = events) -> int:
        return sum(package.sample(cells, gas).size for _ in range(count))

    def first_event(package: ModuleType, make_cells: Callable[[ModuleType], object], gas: object) -> int:
        return sample(package, make_cells(package), gas, 1)

    make_cells = frzout_surface(surface)
    for widths in (False, True):
        jobs = [(package, make_cells(package), package.HRG(0.15, "urqmd", widths)) for package in packages]
        rates = [sample(*job) / seconds for job, seconds in zip(jobs, fastest_calls(*(partial(sample, *job) for job in jobs)))]
        firsts = fastest_calls(*(partial(first_event, package, make_cells, gas) for package, _, gas in jobs))
        yield [f"`res_width={widths}`", f"{rates[0] / 1e6:.1f} million hadrons/s", f"{rates[0] / rates[1]:.1f}" if rates[1:] else "",
               ", for ".join(f"{seconds:.2f} s" for seconds in firsts)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frzout", type=Path, help="a folder from which this Python can import frzout")
    parser.add_argument("--surfaces", type=Path, default=ROOT.parent / "shared/surfaces")
    args = parser.parse_args()
    packages: list[ModuleType] = [particlize.frzout]
    if args.frzout:
        sys.path.insert(0, str(args.frzout))
        packages.append(importlib.import_module("frzout"))
    warnings.simplefilter("ignore", pz.ParticlizeWarning)
    with tempfile.TemporaryDirectory() as scratch:
        large_bulk, small_bulk, _ = find_surfaces(args.surfaces, Path(scratch))
        print_table(["`spectra`", "time", "over the driver's"], spectra_rows(large_bulk))
        print_table(["`particlize.frzout`", "rate", "times frzout", "a new surface and its first event"], sampling_rows(small_bulk, packages))


if __name__ == "__main__":
    main()
