"""Draws the usual panels against centrality from tables of `analyze`. A second table is drawn dashed."""
import argparse
import csv
from pathlib import Path

from matplotlib.figure import Figure

Table = dict[str, list[tuple[float, float, float]]]  # by observable: the middle of a class, the value and the error

SPECIES = {"pi+": r"$\pi^+$", "K+": "$K^+$", "p": "$p$"}
PANELS = {
    r"$dN/dy$, $dN_{ch}/d\eta$, $dE_T/d\eta$ [GeV]": {"dNch_deta": "charged", "dET_deta": "$E_T$"} | {f"dN_dy_{h}": t for h, t in SPECIES.items()},
    r"$\langle p_T \rangle$ [GeV]": {"mean_pT_charged": "charged"} | {f"mean_pT_{h}": title for h, title in SPECIES.items()},
    "$v_n$": {f"v{n}_{k}": rf"$v_{n}\{{{k}\}}$" for n, k in ((2, 2), (2, 4), (3, 2), (4, 2))},
    r"$\sqrt{C_m}/\langle p_T \rangle$": {"pT_Cm": "charged"},
    "normalized symmetric cumulants": {"NSC_32": "NSC(3, 2)", "NSC_42": "NSC(4, 2)"},
    r"$\rho(v_n^2, [p_T])$": {"rho_2": "n = 2", "rho_3": "n = 3"},
}


def read(path: Path) -> Table:
    """Values that are not defined are left out."""
    rows = csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#"))
    if rows.fieldnames != ["class_from", "class_to", "observable", "value", "error"]:
        raise SystemExit(f"{path} is no table of classes from the command analyze")
    table: Table = {}
    for row in rows:
        if row["value"]:
            middle = (float(row["class_from"]) + float(row["class_to"])) / 2
            table.setdefault(row["observable"], []).append((middle, float(row["value"]), float(row["error"] or "nan")))
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("second_table", type=Path, nargs="?")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the picture")
    args = parser.parse_args()
    tables = [read(path) for path in (args.table, args.second_table) if path]
    figure = Figure(figsize=(11, 6), layout="constrained")
    for number, (title, curves) in enumerate(PANELS.items()):
        panel = figure.add_subplot(2, 3, number + 1, xlabel="centrality [%]", ylabel=title, yscale="linear" if number else "log")
        for colour, (observable, label) in enumerate(curves.items()):
            for table, style in zip(tables, ("o-", "x--")):
                if observable in table:
                    panel.errorbar(*zip(*table[observable]), fmt=style, color=f"C{colour}", capsize=2, ms=4,
                                   label=label if table is tables[0] else None)
        if panel.get_legend_handles_labels()[0]:
            panel.legend(fontsize="small", ncols=5, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, columnspacing=0.6, handlelength=1)
    figure.savefig(args.output, dpi=100)


if __name__ == "__main__":
    main()
