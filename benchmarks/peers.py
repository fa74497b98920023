"""Runs iS3D2, iSS and frzout, which the user has built, on the same jobs as ours."""
import gzip
import importlib
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from timing import run_once

DF_MODES = {"grad14": 1, "chapman-enskog": 2, "ptm": 3, "ptb": 4, "ptma": 5}


class Is3d:
    """Works in a scratch folder, with the grids of iS3D2's own non-central test of the paper."""

    def __init__(self, executable: Path, scratch: Path) -> None:
        self.executable = executable.resolve()
        self.home = self.executable.parent
        self.folder = scratch / "is3d"
        for name in ("PDG", "tables", "deltaf_coefficients"):
            shutil.copytree(self.home / name, self.folder / name)
        for name in ("input", "results/continuous", "results/sampled"):
            (self.folder / name).mkdir(parents=True)
        grids = self.home / "tests/modified_distribution/noncentral/tables"
        for name in ("pT", "phi", "y", "eta"):
            shutil.copy(grids / f"{name}_table.dat", self.folder / "tables" / ("spacetime_rapidity" if name == "eta" else "momentum"))

    def seconds(self, cells: list[str], species: str, **parameters: float) -> float:
        text = (self.home / "iS3D_parameters.dat").read_text()
        defaults: dict[str, float] = {"operation": 1, "mode": 1, "hrg_eos": 1, "dimension": 2}
        for key, value in (defaults | parameters).items():
            text = re.sub(rf"(?m)^{key}\s*=\s*\S+", f"{key} = {value}", text)
        (self.folder / "iS3D_parameters.dat").write_text(text)
        (self.folder / "input/surface.dat").write_text("".join(cells))
        shutil.copy(self.folder / f"PDG/chosen_particles_{species}.dat", self.folder / "PDG/chosen_particles.dat")
        # With baryons it can crash as it exits, after it has written all results.
        return min(run_once([self.executable], self.folder, last_words="calculation took").seconds for _ in range(2))

    def seconds_per_cell(self, surface: Path, **parameters: float) -> float:
        """For pi, K and p. Its cost is the same for every cell, so some 300 are timed, less the time for one."""
        cells = surface.read_text().splitlines(keepends=True)
        some = cells[::len(cells) // 300]
        return (self.seconds(some, "pikp", **parameters) - self.seconds(some[-1:], "pikp", **parameters)) / (len(some) - 1)

    def seconds_for_one_event(self, surface: Path) -> float:
        return self.seconds([surface.read_text()], "urqmd_v3.3+", operation=2, df_mode=3, oversample=0, y_cut=2, test_sampler=0)


def iss_polarization(executable: Path, surface: Path, scratch: Path) -> list[object]:
    """The command for Lambda and anti-Lambda on its fixed grid, on one thread. The executable lies within its checkout."""
    home = next(folder for folder in executable.resolve().parents if (folder / "iSS_tables").exists())
    folder = scratch / "iss"
    (folder / "run").mkdir(parents=True)
    (folder / "iSS_tables").symlink_to(home / "iSS_tables")
    shutil.copy(surface, folder / "run/surface.dat")
    (folder / "run/music_input").write_text("output_vorticity 1\nfreeze_surface_in_binary 1\nInclude_Bulk_Visc_Yes_1_No_0 1\n"
                                            "Include_Rhob_Yes_1_No_0 1\nturn_on_baryon_diffusion 1\nEOS_to_use 0\nEndOfData\n")
    return ["env", "-C", folder, "OMP_NUM_THREADS=1", executable.resolve(), home / "iSS_parameters.dat", "run", "surface.dat",
            "calculate_polarization=1", "polarizationRapType=0", "MC_sampling=0", "hydro_mode=2"]


def like_osu_hydro(surface: Path, size: int | None = None, volume: float | None = None) -> NDArray[np.float64]:
    """A file of VAH as rows of 16 numbers. Cells are repeated or left out to give this size, and scaled to this u.dsigma."""
    cell = np.loadtxt(surface)
    cell = cell[np.linspace(0, len(cell) - 1, size or len(cell)).astype(int)].T
    gamma = np.sqrt(1 + cell[8] ** 2 + cell[9] ** 2)
    scale = volume / np.sum(gamma * cell[4] + cell[8] * cell[5] + cell[9] * cell[6]) if volume else 1
    rows = np.zeros((len(gamma), 16))
    rows[:, :8] = np.vstack([cell[:3], scale * cell[4:7] / cell[0], cell[8:10] / gamma]).T
    rows[:, [11, 12, 13, 15]] = 0.1973269804 * cell[[14, 15, 17, 19]].T
    return rows


def iss_sampling(executable: Path, surface: Path, scratch: Path, hydro_mode: int) -> list[list[object]]:
    """One call as iEBE-MUSIC makes it, of our stand-in and of iSS, whose executable lies within its checkout."""
    home = next(folder for folder in executable.resolve().parents if (folder / "iSS_tables").exists())
    folder = Path(tempfile.mkdtemp(dir=scratch))
    (folder / "results").mkdir()
    (folder / "iSS_tables").symlink_to(home / "iSS_tables")
    (folder / "results/surface.dat").write_bytes(gzip.decompress(surface.read_bytes()))
    (folder / "results/music_input").write_text("freeze_surface_in_binary 1\nInclude_Bulk_Visc_Yes_1_No_0 1\nEOS_to_use 14\nEndOfData\n")
    keys = (f"hydro_mode={hydro_mode} bulk_deltaf_kind=21 regulateEOS=1 MC_sampling=4 calculate_polarization=0 use_OSCAR_format=1 perform_decays=0 "
            "sample_upto_desired_particle_number=1 number_of_particles_needed=10000 randomSeed=1").split()
    stand_in = Path(__file__).resolve().parents[1] / "build/particlize-iss"
    return [["env", "-C", folder, "OMP_NUM_THREADS=1", program, home / "iSS_parameters.dat", *keys] for program in (stand_in, executable.resolve())]


def frzout_hadrons_per_second(checkout: Path, surface: Path, widths: bool = False) -> float:
    """PTB in |y| < 2 with the UrQMD species, after the set-up."""
    sys.path.insert(0, str(checkout))
    frzout = importlib.import_module("frzout")
    cell = like_osu_hydro(surface)
    cells = frzout.Surface(cell[:, :3], cell[:, 3:6], cell[:, 6:8], pi=dict(zip(("xx", "xy", "yy"), cell.T[11:14])), Pi=cell[:, 15], ymax=2)
    gas = frzout.HRG(0.15, species="urqmd", res_width=widths)
    rates = []
    for _ in range(5):
        start = time.perf_counter()
        hadrons: int = sum(frzout.sample(cells, gas).size for _ in range(200))
        rates.append(hadrons / (time.perf_counter() - start))
    return max(rates)


def frzout_ensemble_seconds(checkout: Path, files: list[Path], rows: list[str]) -> float:
    """Samples each surface of osu-hydro in |y| < 1, until the v2 of its charged hadrons in the window `flow` has an error of 1 %.

    `rows` are the lines of `analyze --per-event` for those files.
    That error is 1/sqrt(2 K) for K hadrons. The time is scaled from 100 samples, and has neither decays nor analysis.
    """
    sys.path.insert(0, str(checkout))
    frzout = importlib.import_module("frzout")
    gas = frzout.HRG(0.151, species="urqmd", res_width=False)
    seconds = 0.0
    for event, _, number, _, _, cosine, sine, *_ in (row.split(",") for row in rows if ",flow," in row):
        cell = np.frombuffer(gzip.decompress(files[int(event)].read_bytes())).reshape(-1, 16).T
        if cell.size == 0:
            continue
        cells = frzout.Surface(cell[0:3].T.copy(), cell[3:6].T.copy(), cell[6:8].T.copy(), Pi=cell[15].copy(), ymax=1,
                               pi={name: row.copy() for name, row in zip(("xx", "xy", "yy"), cell[11:14])})
        samples = 1 / (2 * float(number) * 0.01 ** 2 * (float(cosine) ** 2 + float(sine) ** 2))
        start = time.perf_counter()
        for _sample in range(100):
            frzout.sample(cells, gas)
        seconds += samples / 100 * (time.perf_counter() - start)
    return seconds
