"""Prints the tables of docs/performance.md. Every ratio is measured within this one run."""
import argparse
import gzip
import json
import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from peers import DF_MODES, Is3d, frzout_ensemble_seconds, frzout_hadrons_per_second, iss_polarization, iss_sampling
from timing import Run, fastest, fastest_of_each, run_once

ROOT = Path(__file__).resolve().parents[1]
DRIVER = ROOT / "build/particlize"
Rows = Iterator[list[str]]


@dataclass
class Setup:
    large_bulk: Path
    small_bulk: Path
    dense: Path
    scratch: Path
    is3d: Is3d | None
    frzout: Path | None
    baseline: Path | None
    iss: Path | None
    pinned_iss: Path | None = None

    def spectra(self, *options: object, driver: Path = DRIVER, threads: int = 1) -> list[object]:
        return [driver, "spectra", self.large_bulk, "--threads", threads, *options]


def print_table(titles: list[str], rows: Iterable[list[str]]) -> None:
    print("\n| " + " | ".join(titles) + " |\n" + "|---" * len(titles) + "|")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def note(output: str, key: str) -> int:
    return next(int(line.split()[-1]) for line in output.splitlines() if line.removeprefix("# ").startswith(key + ":"))


def rate_of(none: Run, many: Run) -> float:
    """Hadrons a second, from runs without events and with many."""
    return note(many.output, "hadrons") / (many.seconds - none.seconds)


def micro_benchmarks(surface: Path) -> dict[str, float]:
    """Seconds for each item."""
    command = [str(ROOT / "build/benchmarks/micro_benchmarks"), "--benchmark_format=json"]
    report = json.loads(subprocess.check_output(command, env={**os.environ, "PARTICLIZE_SURFACE": str(surface)}))
    return {entry["name"].partition("/")[0]: 1 / entry["items_per_second"] for entry in report["benchmarks"]}


def spectra_rows(s: Setup, plain: float) -> Rows:
    peer = {df: s.is3d.seconds_per_cell(s.large_bulk, df_mode=mode) for df, mode in DF_MODES.items()} if s.is3d else {}
    ptm = peer.get("ptm", 0)
    three_d = s.is3d.seconds_per_cell(ROOT / "tests/data/music_3d.txt", mode=6, dimension=3, df_mode=3, include_baryon=1,
                                      include_baryondiff_deltaf=1) if s.is3d else 0
    jobs = [(df, s.spectra("--df", df), peer.get(df, 0), 5) for df in DF_MODES]
    jobs += [("grad14, regulated", s.spectra("--df", "grad14", "--regulate"), peer.get("grad14", 0), 3),
             ("ptm, all 326 species", s.spectra("--species", "all"), ptm * 326 / 3, 1),
             ("max-entropy, against iS3D2's ptm", s.spectra("--df", "max-entropy"), ptm, 1),
             ("ptm with diffusion, (3+1)d, 21 rapidities", [DRIVER, "spectra", s.dense, "--y=-5:5:21", "--threads", 1], three_d, 5)]
    for name, build in (("ptm, built for AVX2", "build-avx2"), ("ptm, built without -march", "build-portable")):
        if (ROOT / build / "particlize").exists():
            jobs.append((name, s.spectra(driver=ROOT / build / "particlize"), ptm, 3))
    for name, command, theirs, repeats in jobs:
        run = fastest(command, repeats)
        ours = run.seconds / note(run.output, "cells")
        yield [name, f"{run.seconds:.2f} s", f"{ours * 1e6:.1f} µs", f"{theirs * 1e3:.1f} ms" if theirs else "",
               f"{theirs / ours:,.0f}" if theirs else "", f"{plain / ours:,.0f}" if name == "ptm" else ""]


def whole_job_rows(s: Setup) -> Rows:
    jobs = [(job, s.large_bulk) for job in ("spectra", "spectra --df grad14", "spectra --species all", "yields --species all",
                                            "conservation", "spectra --outflow-only", "spectra --df max-entropy")]
    jobs += [(job, s.dense) for job in ("spectra --y=-5:5:21", "yields --species charged --total --pseudorapidity --y=-4:4:9")]
    for job, surface in jobs:
        arguments = [*job.split(), surface, "--threads", 1]
        commands = [[driver, *arguments] for driver in (DRIVER, s.baseline) if driver]
        runs = fastest_of_each(commands, 1)
        if runs[-1].seconds < 2:
            runs = fastest_of_each(commands, 9)
        ours, theirs = runs[0].seconds, runs[-1].seconds
        yield [f"`{job}`" + ", (3+1)d" * (surface == s.dense), f"{ours:.2f} s", f"{runs[0].megabytes:.0f} MB",
               f"{theirs:.2f} s, {runs[-1].megabytes:.0f} MB" if s.baseline else ""]


def decay_rows(s: Setup, micro: dict[str, float]) -> Rows:
    """Each job beside one of the baseline on the same surface: all species in (3+1)d (A), or the decays in (2+1)d (B)."""
    def run(surface: Path, job: str, driver: Path = DRIVER) -> Run:
        command, *flags = job.split()
        once = run_once([driver, command, surface, *flags, "--threads", 1])
        return once if once.seconds > 3 else fastest([driver, command, surface, *flags, "--threads", 1], 3)

    def over(seconds: float, surface: Path) -> str:
        return f"{seconds / units[surface].seconds:.2f} {'A' if surface == s.dense else 'B'}" if units else ""
    all_species = "spectra --species all --y=-5:5:21"
    units = {s.dense: run(s.dense, all_species, s.baseline), s.large_bulk: run(s.large_bulk, "spectra --decays", s.baseline)} if s.baseline else {}
    jobs = [(job, s.dense) for job in ("spectra --decays --y=-5:5:21", "observables --decays --species charged --total --eta-range=-0.5:0.5",
                                       "yields --decays --y=-4:4:9", "spectra --decays",
                                       "yields --decays --species charged --total --pseudorapidity --y=-5:5:11",
                                       "yields --species charged --total --pseudorapidity --y=-4:4:9", all_species, "conservation")]
    jobs += [(f"spectra --decays {flags}".strip(), s.large_bulk) for flags in ("", "--widths", "--outflow-only", "--df grad14",
                                                                                   "--df grad14 --regulate")]
    jobs += [(job, s.large_bulk) for job in ("yields --decays",
                                             "observables --decays --species charged --total --eta-range=-0.8:0.8 --pt-range 0.2:5")]
    for job, surface in jobs:
        ours = run(surface, job)
        yield [f"`{job}`" + ", (3+1)d" * (surface == s.dense), f"{ours.seconds:.2f} s", f"{ours.megabytes:.0f} MB", over(ours.seconds, surface)]
    yield ["five windows of all final hadrons, 135 cells", f"{micro['five_windows']:.2f} s", "", over(micro["five_windows"], s.large_bulk)]
    for surface, unit in units.items():
        yield ["A" if surface == s.dense else "B", f"{unit.seconds:.2f} s", f"{unit.megabytes:.0f} MB", ""]


def analysis_rows(s: Setup, folder: Path) -> Rows:
    files = sorted(folder.glob("*.bin.gz"))
    if files:
        job = [DRIVER, "analyze", *files, "--temperature", 0.151, "--df", "ptb", "--decays", "--threads", 1]
        half = [word for word in job if word not in files[1::2]]
        of_baseline = [s.spectra("--decays", driver=s.baseline)] if s.baseline else []
        plain, broad, fewer, *unit = fastest_of_each([job, [*job, "--widths"], half, *of_baseline], 2)
        for name, run in (("`analyze --df ptb --decays`", plain), ("the same with `--widths`", broad)):
            yield [name, f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", f"{run.seconds / unit[0].seconds:.1f} B" if unit else ""]
        further = 2000 * (plain.seconds - fewer.seconds) / (note(plain.output, "cells") - note(fewer.output, "cells"))
        yield ["a further event of 2,000 cells", f"{1000 * further:.0f} ms", "", ""]
        if s.frzout:
            theirs = frzout_ensemble_seconds(s.frzout, files, run_once([*job, "--per-event"]).output.splitlines())
            yield ["frzout, sampling each event to 1 % in its v2", f"{theirs:.1f} s", "", f"{theirs / plain.seconds:.1f} times `analyze`"]
    events = s.scratch / "particles.oscar"
    run_once([DRIVER, "sample", s.small_bulk, "--decays", "--events", 300, "--seed", 1, "-o", events])
    nothing = s.scratch / "no_particles.csv"
    nothing.write_text("window,species,cut,from,to,pT_from,pT_to\ncentrality,1000020040,y,-1,1,0,inf\n")
    command = [DRIVER, "analyze", "--particles", events, "--threads", 1]
    analysis, reading = fastest_of_each([command, [*command, "--windows", nothing]], 3)
    yield [f"`analyze --particles`, {events.stat().st_size / 1e6:.0f} MB of OSCAR2013", f"{analysis.seconds:.2f} s", f"{analysis.megabytes:.0f} MB",
           f"{analysis.seconds / reading.seconds:.2f} times the reading"]


def ratio_rows(s: Setup, micro: dict[str, float]) -> Rows:
    one, two = fastest_of_each([s.spectra(), s.spectra(threads=2)], 15)
    yield ["two threads over one", f"{one.seconds / two.seconds:.2f}"]
    one, two = fastest_of_each([s.spectra("--species", "all"), s.spectra("--species", "all", threads=2)], 5)
    yield ["the same for all species", f"{one.seconds / two.seconds:.2f}"]
    plain, regulated = fastest_of_each([s.spectra(), s.spectra("--regulate")])
    yield ["time of PTM with `--regulate` over without", f"{regulated.seconds / plain.seconds:.2f}"]
    yield ["time of a smooth lambda over its `MomentumForm`", f"{micro['own_shear<true>'] / micro['own_shear<false>']:.2f}"]
    yield ["time of a further surface after decays over its thermal spectra of all species",
           f"{micro['final_spectra<true>'] / micro['final_spectra<false>']:.2f}"]
    for name, grid in (("one rapidity", "--y=0"), ("21 rapidities", "--y=-5:5:21")):
        command = [DRIVER, "spectra", s.dense, grid, "--threads", 1]
        full, neutral = fastest_of_each([command, [*command, "--no-mu"]], 9)
        yield [f"time with mu and diffusion over `--no-mu`, {name}", f"{full.seconds / neutral.seconds:.2f}"]


def option_rows(s: Setup) -> Rows:
    for tolerance in ("1e-2", "1e-3", "1e-4", "1e-5", "1e-6", "1e-7", "1e-9"):
        yield [tolerance, f"{fastest(s.spectra('--tolerance', tolerance), 3).seconds:.2f} s"]


def scale_rows(s: Setup) -> Rows:
    cells = s.large_bulk.read_bytes()
    for copies in (1, 10, -(-10_000_000 // cells.count(b"\n"))):
        run = run_once([DRIVER, "spectra", "-", "--threads", 1], feed=cells, copies=copies)
        count = note(run.output, "cells")
        yield [f"{count:,}", f"{run.seconds:.2f} s", f"{run.seconds / count * 1e6:.1f} µs", f"{run.megabytes:.0f} MB"]


def sampling_rows(s: Setup) -> Rows:
    theirs = frzout_hadrons_per_second(s.frzout, s.small_bulk) if s.frzout else 0
    if theirs:
        yield ["frzout", f"{theirs / 1e6:.2f} million hadrons/s", ""]

    def command(df: str, events: int, *output: object) -> list[object]:
        return [DRIVER, "sample", s.small_bulk, "--df", df, "--events", events, "--seed", 1, "--threads", 1,
                *(output or ["--output-format", "none"])]
    to_file = ["-o", s.scratch / "events.oscar"]
    for df, events, output in [(df, 3000, []) for df in ("ptm", "ptb", "grad14", "chapman-enskog")] + [("ptm", 300, to_file)]:
        none, many = fastest_of_each([command(df, 0, *output), command(df, events, *output)])
        rate = note(run_once(command(df, events)).output, "hadrons") / (many.seconds - none.seconds)
        yield [df + ", writing OSCAR2013" * bool(output), f"{rate / 1e6:.1f} million hadrons/s",
               f"{rate / theirs:.1f} times frzout" if theirs else ""]
    if (avx2 := ROOT / "build-avx2/particlize").exists():
        none, many = fastest_of_each([[avx2, *command("ptm", events)[1:]] for events in (0, 3000)])
        rate = rate_of(none, many)
        yield ["ptm, built for AVX2", f"{rate / 1e6:.1f} million hadrons/s", f"{rate / theirs:.1f} times frzout" if theirs else ""]
    single = fastest(command("ptm", 1, *to_file))
    yield ["ptm, one event with reading and set-up", f"{single.seconds:.2f} s",
           f"{single.seconds / s.is3d.seconds_for_one_event(s.small_bulk):.2f} of iS3D2's time" if s.is3d else ""]
    few, many = run_once(command("ptm", 100)), run_once(command("ptm", 100_000))
    yield ["memory for 100 and for 100,000 events", f"{few.megabytes:.0f} and {many.megabytes:.0f} MB", ""]
    piped = [DRIVER, "sample", "-", "--events", 0, "--output-format", "none", "--threads", 1]
    small, large = (run_once(piped, feed=s.small_bulk.read_bytes(), copies=copies) for copies in (10, 40))
    more_cells = note(large.output, "cells") - note(small.output, "cells")
    yield ["memory for each further cell", f"{(large.megabytes - small.megabytes) * 1024e3 / more_cells:.0f} bytes", ""]


def ensemble_rows(s: Setup) -> Rows:
    def measure(surface: Path, events: int, flag: str) -> tuple[float, float, float, float]:
        """The rates and the times of the set-up, with the flag and without."""
        plain = [DRIVER, "sample", surface, "--seed", 1, "--threads", 1, "--output-format", "none", "--events"]
        flagged = [[*plain, count, flag] for count in (0, events)]
        none, many, plain_none, plain_many = fastest_of_each(flagged + [command[:-1] for command in flagged], 3)
        return rate_of(none, many), rate_of(plain_none, plain_many), none.seconds, plain_none.seconds
    for name, surface, events in (("", s.small_bulk, 3000), (", (3+1)d", s.dense, 10000)):
        for flag in ("--widths", "--conserve"):
            rate, plain_rate, set_up, plain_set_up = measure(surface, events, flag)
            theirs = frzout_hadrons_per_second(s.frzout, surface, widths=True) if s.frzout and (flag, name) == ("--widths", "") else 0
            yield [f"`{flag}`{name}", f"{rate / 1e6:.1f} million hadrons/s", f"{plain_rate / rate:.2f}", f"{set_up:.2f} s, for {plain_set_up:.2f} s",
                   f"{rate / theirs:.1f} times frzout with widths" if theirs else ""]


def polarization_rows(s: Setup) -> Rows:
    surface = s.scratch / "vorticity.bin"
    surface.write_bytes(gzip.decompress((ROOT / "examples/data/music_vorticity.bin.gz").read_bytes()))
    jobs = {"30 pT x 48 phi x 51 y": "--pt 0.05:2.95:30 --phi 0:6.152285613:48 --y=-5:5:51",
            "the window 0.5 < pT < 3 GeV, -1 < y < 1": "--pt-range 0.5:3 --y-range=-1:1",
            "the same in pseudorapidity": "--pt-range 0.5:3 --eta-range=-1:1"}
    commands = [[DRIVER, "polarization", surface, *job.split(), "--threads", 1, "-o", os.devnull] for job in jobs.values()]
    runs = fastest_of_each(commands * 3 + ([iss_polarization(s.iss, surface, s.scratch)] if s.iss else []), 3)
    if s.iss:
        yield ["iSS, on that grid", f"{runs[-1].seconds:.1f} s", f"{runs[-1].megabytes:.0f} MB", ""]
    for i, name in enumerate(jobs):
        ours = min(runs[i:3 * len(jobs):len(jobs)], key=lambda run: run.seconds)
        yield [name, f"{ours.seconds:.3f} s", f"{ours.megabytes:.0f} MB", f"{runs[-1].seconds / ours.seconds:.0f}" if s.iss else ""]


def final_spin_rows() -> Rows:
    flags = [ROOT / "examples/data/music_vorticity.bin.gz", "--species", 3122, "--df", "equilibrium", "--decays", "--threads", 1]
    jobs = ["", "--pt-range 0.5:3 --y-range=-1:1", "--after weak --stable 3122", "--widths"]
    unit, *runs = fastest_of_each([[DRIVER, "spectra", *flags], *([DRIVER, "polarization", *flags, *job.split()] for job in jobs)], 3)
    for job, run in zip(jobs, runs):
        yield [f"`{job}`" if job else "6 pT x 24 phi", f"{run.seconds:.2f} s", f"{run.seconds / unit.seconds:.1f}"]


def sampled_decay_rows(s: Setup) -> Rows:
    for name, surface, events in (("(2+1)d", s.small_bulk, 1500), ("(3+1)d", s.dense, 10000)):
        command = [DRIVER, "sample", surface, "--seed", 1, "--threads", 1, "--output-format", "none"]
        jobs: list[list[str]] = [[], ["--decays"], ["--decays", "--lifetimes", "--parentage"]]
        runs = fastest_of_each([[*command, *job, "--events", count] for job in jobs for count in (0, events)], 3)
        rates = [rate_of(none, many) for none, many in zip(runs[::2], runs[1::2])]
        yield [name, *(f"{rates[0] / rate:.2f}" for rate in rates[1:])]


def chain_rows(s: Setup, whole: Path) -> Rows:
    large = s.scratch / "large.bin.gz"
    cells = gzip.decompress((whole / "music_3d.bin.gz").read_bytes())
    large.write_bytes(gzip.compress(cells * 90, 1))
    (plain := s.scratch / "large.bin").write_bytes(cells * 90)
    for df in ("grad14", "ptm"):
        run = fastest([DRIVER, "sample", plain, "--df", df, "--output-format", "none", "--threads", 1], 3)
        yield [f"set-up of {note(run.output, 'cells'):,} (3+1)d cells, {df}", f"{run.seconds:.2f} s", "", ""]
    for name, surface, mode in (("(2+1)d", whole / "music_2d.bin.gz", 1), ("(3+1)d", whole / "music_3d.bin.gz", 2), ("a million cells", large, 2)):
        if s.pinned_iss:
            ours, theirs = fastest_of_each(iss_sampling(s.pinned_iss, surface, s.scratch, mode), 1 if surface == large else 3)
            yield [f"one call of iEBE-MUSIC, {name}", f"{ours.seconds:.2f} s", f"{theirs.seconds:.2f} s", f"{theirs.seconds / ours.seconds:.1f}"]


def chemistry_rows(s: Setup) -> Rows:
    for name, surface in (("(2+1)d", s.large_bulk), ("(3+1)d", s.dense)):
        for job in ("spectra", "spectra --decays", "sample --events 100 --output-format none"):
            command = [DRIVER, job.split()[0], surface, *job.split()[1:], "--threads", 1]
            plain, *runs = fastest_of_each([command, [*command, "--match-charges", "BSQ"], [*command, "--pce", 0.165]], 1 if "decays" in job else 3)
            yield [f"`{job.split(' --output')[0]}`, {name}", *(f"{run.seconds / plain.seconds:.1f}" for run in runs)]


def step_rows(micro: dict[str, float]) -> Rows:
    for name, key in (("a point of the bare loop, with Eigen's floats", "bare_loop_eigen"), ("the same with `Batch<float>`", "bare_loop_batch"),
                      ("a point of the ring rule, deformed shape", "ring_point")):
        yield [name, f"{micro[key] * 1e9:.2f} ns"]
    for policy in ("PTM", "PTB", "PTMA", "MaxEntropy"):
        yield [f"preparing a cell for `{policy}`", f"{micro[f'prepare<pz::{policy}>'] * 1e6:.1f} µs"]
    yield ["the plain integrator on a cell", f"{micro['plain_integrator'] * 1e3:.1f} ms"]
    yield ["parsing text", f"{1e-6 / micro['parse_text']:.0f} MB/s"]


def find_surfaces(folder: Path, scratch: Path) -> list[Path]:
    """Unpacked, as the peers need them."""
    packed = [folder / name for name in ("paper/noncentral_large_bulk.dat.gz", "paper/noncentral_small_bulk.dat.gz", "whole/music_3d.bin.gz")]
    if not all(path.exists() for path in packed):
        print(f"The full surfaces are not in {folder}; the small shipped ones stand in, and start-up weighs more.")
        return [ROOT / "examples/data/vah_coarse.dat"] * 2 + [ROOT / "tests/data/music_3d.txt"]
    for path in packed:
        (scratch / path.stem).write_bytes(gzip.decompress(path.read_bytes()))
    return [scratch / path.stem for path in packed]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--is3d", type=Path, help="the iS3D2 executable, in the top folder of its checkout")
    parser.add_argument("--frzout", type=Path, help="a folder from which this Python can import frzout")
    parser.add_argument("--iss", type=Path, help="the executable of iSS's branch dev, anywhere in its checkout")
    parser.add_argument("--pinned-iss", type=Path, help="the same of the iSS that iEBE-MUSIC pins")
    parser.add_argument("--baseline", type=Path, help="the driver of an earlier release, built with the same flags")
    parser.add_argument("--surfaces", type=Path, default=ROOT.parent / "shared/surfaces")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        large_bulk, small_bulk, dense = find_surfaces(args.surfaces, scratch)
        s = Setup(large_bulk, small_bulk, dense, scratch, Is3d(args.is3d, scratch) if args.is3d else None, args.frzout, args.baseline, args.iss,
                  args.pinned_iss)
        micro = micro_benchmarks(large_bulk)
        print_table(["job", "time", "a cell", "iS3D2, a cell", "times iS3D2", "times plain"], spectra_rows(s, micro["plain_integrator"]))
        print_table(["job", "time", "memory", "the earlier release"], whole_job_rows(s))
        print_table(["job", "time", "memory", "time over that of A or B"], decay_rows(s, micro))
        print_table(["ensemble", "time", "memory", "against"], analysis_rows(s, args.surfaces / "ensemble"))
        print_table(["ratio", "value"], ratio_rows(s, micro))
        print_table(["sampling", "measured", "against the peer"], sampling_rows(s))
        print_table(["sampling with", "rate", "time a hadron over plain", "set-up", "against the peer"], ensemble_rows(s))
        print_table(["polarization", "time", "memory", "times iSS"], polarization_rows(s))
        print_table(["`polarization --decays`", "time", "over the final spectrum"], final_spin_rows())
        print_table(["surface", "`--decays`", "with `--lifetimes --parentage`"], sampled_decay_rows(s))
        if (args.surfaces / "whole").exists():
            print_table(["job", "time", "iSS", "ratio"], chain_rows(s, args.surfaces / "whole"))
        print_table(["job", "`--match-charges BSQ`", "`--pce 0.165`"], chemistry_rows(s))
        print_table(["step", "cost"], step_rows(micro))
        print_table(["tolerance", "time"], option_rows(s))
        print_table(["cells", "time", "a cell", "memory"], scale_rows(s))


if __name__ == "__main__":
    main()
