"""Runs the figure programs and plots their data. run.sh builds them first."""
import argparse
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

ROOT = Path(__file__).resolve().parents[2]
Panels = dict[str, dict[str, Any]]  # panel, curve, and the arrays x and y

STYLES: dict[str, dict[str, Any]] = {
    "input": {"color": "black", "lw": 0.8}, "ideal": {"color": "black", "lw": 0.8},
    "14-moment": {"ls": ":"}, "Chapman-Enskog": {"ls": "--"}, "PTM": {"ls": "-"}, "PTB": {"ls": "-."},
    "PTMA": {"ls": "--"}, "PTMA (anisotropic)": {"ls": (0, (6, 1, 1, 1, 1, 1, 1, 1))},
    "leading order": {"ls": ":", "lw": 2.4},
    "max-entropy": {"ls": "", "marker": "o", "ms": 3.5, "mfc": "none", "markevery": 0.06},
}
COLOURS = {"shear": "C3", "bulk": "C0", "both": "C4", "anisotropic": "C9", "thermal": "C0", "final": "C3",
           "e": "C3", "P_L": "C4", "P_perp": "C0",
           "P_x": "C0", "P_y": "C2", "W_x": "C1", "V_z": "C0", "Q_z": "C2"}
INPUTS = {"shear": r"$\pi_{zz}/P$", "bulk": r"$\Pi/P$", "diffusion": r"$V_z/\beta_V$", "pi_perp": r"$\pi_\perp^{xx}/P$",
          "W": "$W_x/P$"}


def run(program: Path, *arguments: object) -> str:
    return subprocess.run([str(program), *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout


def parse(text: str) -> Panels:
    points: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    for line in text.splitlines():
        panel, curve, x, y = line.split(",")
        points[panel][curve].append((float(x), float(y)))
    return {panel: {curve: np.array(xy).T for curve, xy in curves.items()} for panel, curves in points.items()}


def draw(axes: Any, curve: str, x: Any, y: Any) -> None:
    model, _, part = curve.partition(":")
    axes.plot(x, y, **{"color": COLOURS.get(part), "lw": 1.2, **STYLES[model]})


def add_legend(figure: Figure, panels: Panels) -> None:
    curves = [curve.partition(":") for panel in panels.values() for curve in panel]
    models = dict.fromkeys(model for model, _, _ in curves)
    parts = dict.fromkeys(part for _, _, part in curves if part)
    handles = [Line2D([], [], label=m, **{"color": "gray", **STYLES[m], "markevery": None}) for m in models]
    handles += [Line2D([], [], label=part, color=COLOURS[part], lw=5) for part in parts]
    figure.legend(handles=handles, loc="lower center", ncol=len(handles), frameon=False, columnspacing=1)
    figure.tight_layout(rect=(0, 0.4 / figure.get_figheight(), 1, 1))


def closure(panels: Panels, rows: int) -> Figure:
    figure = Figure(figsize=(10.5, 1.8 + 2.4 * rows))
    for axes, (panel, curves) in zip(figure.subplots(rows, len(panels) // rows).flat, panels.items()):
        for curve, (x, y) in curves.items():
            draw(axes, curve, x, y)
        name, _, state = panel.partition(" ")
        axes.set(xlabel=INPUTS[name], title=state)
    figure.supylabel(r"moments over $e$, $P$ or $\beta_V$")
    add_legend(figure, panels)
    return figure


def ptb_parameters(panels: Panels) -> Figure:
    figure = Figure(figsize=(5.5, 3.8), layout="tight")
    axes, curves = figure.subplots(), panels["PTB"]
    axes.plot(*curves["lambda"], "C3", label=r"$\lambda_\Pi$")
    axes.plot(*curves["z"], "C0", label=r"$z_\Pi$")
    axes.axvline(curves["bounds"][0][0], color="C3", ls=":", label=r"$\Pi = e/3 - P$")
    axes.axhline(curves["bounds"][1][0], color="C0", ls=":", label=r"$z = e/\rho$")
    axes.set(xlabel=INPUTS["bulk"], ylim=(-1, 3), title="T = 150 MeV")
    axes.legend(loc="upper left", ncol=2, frameon=False)
    return figure


def reynolds_numbers(surfaces: dict[str, Panels]) -> Figure:
    figure = Figure(figsize=(9, 3.1 * len(surfaces)), layout="tight")
    for row, (name, panels) in zip(figure.subplots(len(surfaces), 2, squeeze=False), surfaces.items()):
        for axes, stress in zip(row, ("shear", "bulk")):
            dots = axes.scatter(*panels["surface"]["tau"], c=panels["surface"][stress][1], s=6, vmin=0, vmax=1, cmap="turbo")
            axes.set(xlabel="x [fm]", ylabel=r"$\tau$ [fm/c]", title=name)
            figure.colorbar(dots, ax=axes, label=f"inverse Reynolds number, {stress}")
    return figure


def against_ideal(panels: Panels, quantity: str, title: str) -> Figure:
    """Spectra over their ratios to the ideal ones, or v2 over its differences."""
    figure = Figure(figsize=(10.5, 6))
    is_flow = quantity == "v2"
    columns = figure.subplots(2, 3, sharex=True, sharey="row", height_ratios=(3, 2)).T
    for (top, bottom), name in zip(columns, ("pi+", "K+", "p")):
        curves = panels[f"{quantity} {name}"]
        ideal = curves["ideal"][1]
        for curve, (x, y) in curves.items():
            shown = np.where(panels[f"spectrum {name}"][curve][1] > 0, y, np.nan)  # v2 has a pole where this ends
            draw(top, curve, x, shown)
            draw(bottom, curve, x, shown - ideal if is_flow else y / ideal)
        top.set(title=name, yscale="linear" if is_flow else "log", ylim=(-0.01, 0.25) if is_flow else (1e-4, 1e3))
        bottom.set(xlabel="$p_T$ [GeV]", xlim=(0, 3), ylim=(-0.05, 0.08) if is_flow else (-0.5, 2.5))
    columns[0][0].set_ylabel("$v_2$" if is_flow else r"$dN/2\pi p_T dp_T dy$ [GeV$^{-2}$]")
    columns[0][1].set_ylabel("difference from ideal" if is_flow else "ratio to ideal")
    figure.suptitle(title)
    add_legend(figure, panels)
    return figure


def before_and_after(panels: Panels, title: str) -> Figure:
    """Spectra over v2, each without the decays and with them."""
    figure = Figure(figsize=(10.5, 6.5))
    columns = figure.subplots(2, 3, sharex=True, sharey="row").T
    for (top, bottom), name in zip(columns, ("pi+", "K+", "p")):
        for curve, (x, y) in panels[f"spectrum {name}"].items():
            is_shown = np.logical_and.accumulate(y > 0)
            draw(top, curve, x[is_shown], y[is_shown])
            draw(bottom, curve, *panels[f"v2 {name}"][curve][:, is_shown])
        top.set(title=name, yscale="log", ylim=(1e-4, 2e3))
        bottom.set(xlabel="$p_T$ [GeV]", xlim=(0, 3), ylim=(-0.01, 0.25))
    columns[0][0].set_ylabel(r"$dN/2\pi p_T dp_T dy$ [GeV$^{-2}$]")
    columns[0][1].set_ylabel("$v_2$")
    figure.suptitle(title)
    add_legend(figure, panels)
    return figure


def local_polarization(panels: Panels) -> Figure:
    labels = {"vorticity": "thermal vorticity", "shear_bbp": "shear, BBP", "shear_ly": "shear, Liu-Yin", "mu": r"gradient of $\mu_B/T$"}
    figure = Figure(figsize=(6.8, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color="black", lw=0.5)
    for k, (term, label) in enumerate(labels.items()):
        for panel, style in (("final", "-"), ("primary", "--")):
            phi, value = panels[panel][term]
            axes.plot(phi, 100 * value, color=f"C{k}", ls=style, label=label if panel == "final" else None)
    axes.plot([], [], color="gray", label="with feed-down")
    axes.plot([], [], color="gray", ls="--", label="primary only")
    axes.set_xticks(np.pi / 2 * np.arange(5), ["0", r"$\pi/2$", r"$\pi$", r"$3\pi/2$", r"$2\pi$"])
    axes.set(xlim=(0, 2 * np.pi), xlabel=r"$\phi$", ylabel="$P_z$ (%)", title=r"$\Lambda$ in $|y| < 1$ and $0.5 < p_T < 3$ GeV")
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def find_surfaces(folder: Path) -> dict[str, Path]:
    names = [f"{kind}_{bulk}_bulk" for kind in ("central", "noncentral") for bulk in ("small", "large")]
    surfaces = {name: folder / f"{name}.dat.gz" for name in names}
    if all(path.exists() for path in surfaces.values()):
        return surfaces
    print(f"The paper's surfaces are not in {folder}. The shipped non-central one, with large bulk viscosity, stands in\n"
          "for both large-bulk surfaces; the small-bulk figures and the numbers on the central surface are left out.")
    return {"noncentral_large_bulk": ROOT / "examples/data/vah_coarse.dat"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--surfaces", type=Path, default=ROOT.parent / "shared/surfaces/paper")
    parser.add_argument("--output", type=Path, default=ROOT / "build/figures")
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    matplotlib.rcParams.update({"font.size": 9, "axes.titlesize": 9})
    surfaces = find_surfaces(args.surfaces)

    def save(figure: Figure, name: str) -> None:
        figure.savefig(args.output / f"{name}.png", dpi=90)
        print(args.output / f"{name}.png", flush=True)

    def data(*arguments: object) -> Panels:
        return parse(run(args.program, *arguments))

    save(closure(data("ptm_closure"), 3), "ptm_closure")
    save(ptb_parameters(data("ptb_parameters")), "ptb_parameters")
    save(closure(data("ptma_closure"), 1), "ptma_closure")
    central = [name for name in surfaces if name.startswith("central")] or list(surfaces)
    save(reynolds_numbers({name: data("reynolds_numbers", surfaces[name]) for name in central}), "reynolds_numbers")
    for name, path in surfaces.items():
        quantities = ["spectrum"] * (name in central) + ["v2"] * name.startswith("noncentral")
        bulk = name.partition("_")[2]
        for program, suffix in [("viscous_spectra", bulk)] + [("anisotropic_spectra", "ptma")] * (bulk == "large_bulk"):
            panels = data(program, path)
            for quantity in quantities:
                save(against_ideal(panels, quantity, name.replace("_", " ")), f"{quantity}_{suffix}")

    save(before_and_after(data("final_spectra", surfaces["noncentral_large_bulk"]), "noncentral large bulk"), "final_spectra")
    save(local_polarization(data("local_polarization", ROOT / "examples/data/music_vorticity.bin.gz")), "local_polarization")

    table = "| quantity | paper | particlize |\n|---|---|---|\n" + run(args.program, "quoted_closure_errors")
    if "central_large_bulk" in surfaces:
        table += run(args.program, "quoted_surface_numbers", surfaces["central_large_bulk"])
    (args.output / "quoted_numbers.md").write_text(table)
    print(table)


if __name__ == "__main__":
    main()
