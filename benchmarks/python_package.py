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

import numpy as np
from numpy.typing import NDArray

import particlize as pz
import particlize.frzout
from peers import like_osu_hydro
from report import DRIVER, ROOT, Rows, find_surfaces, print_table
from timing import run_once

REPEATS = 3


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


def event_loop_rows(surface: Path, packages: list[ModuleType]) -> Rows:
    """The loop of hic-eventgen: a new surface for each hydro event, and 10 to 1000 samples, until there are 100,000 hadrons."""
    def loop(package: ModuleType, gas: object, cells: NDArray[np.float64]) -> None:
        x, sigma, v, _ = np.hsplit(cells, [3, 6, 8])
        made = package.Surface(x, sigma, v, pi={"xx": cells[:, 11], "xy": cells[:, 12], "yy": cells[:, 13]}, Pi=cells[:, 15], ymax=2)
        hadrons = 0
        for samples in range(1, 1001):
            hadrons += package.sample(made, gas).size
            if samples >= 10 and hadrons >= 100_000:
                break

    gases = [package.HRG(0.15, species="urqmd", res_width=True) for package in packages]
    events = ("central", 1_000_000, 7500), ("mid-central", 300_000, 2500), ("peripheral", 30_000, 300), ("most peripheral", 3000, 30)
    for name, size, hadrons in events:
        cells = like_osu_hydro(surface, size, hadrons / particlize.frzout.HRG(0.15, "urqmd").density() / 4)
        seconds = fastest_calls(*(partial(loop, package, gas, cells) for package, gas in zip(packages, gases)))
        theirs = [f"{seconds[1]:.2f} s", f"{seconds[1] / seconds[0]:.1f}"] if seconds[1:] else ["", ""]
        yield [f"{name}: {size:,} cells, {hadrons:,} hadrons", f"{seconds[0]:.3f} s", *theirs]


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
        print_table(["event", "`particlize.frzout`", "frzout", "ratio"], event_loop_rows(small_bulk, packages))


if __name__ == "__main__":
    main()
