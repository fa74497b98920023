"""Writes a starting corpus for each fuzz target into a folder."""
import gzip
import struct
import sys
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "data"
VAH, MUSIC = ("".join((DATA / name).read_text().splitlines(True)[:2]) for name in ("vah_large_bulk.dat", "music_3d.txt"))
ROW = [float(x) for x in MUSIC.split()[:34]]
OSU = [0.6, 1, 2, 0.1, 0.2, 0.1, 0.3, 0.1] + [0.001] * 8
MODES = "ρ\n1. 1 π π\nω\n0.9 1 π ρ\n0.1 0 π⁰ γ\nη\n1 0 π π π\n"
PDG = ("211 pi 0.138 0 1 0 0 0 0 3 1 1\n211 1 1 211 0 0 0 0\n2212 p 0.938 0 2 1 0 0 0 2 1 1\n2212 1 1 2212 0 0 0 0\n"
       "2224 D 1.232 0.1 4 1 0 0 0 4 2 1\n2224 2 1 2212 211 0 0 0\n")

TABLE = 'tau,x,y,T,ux,uy,dsigma_tau,dsigma_x,dsigma_y,Pi,note\n5,0,0,0.15,0.5,0,500,0,0,-0.01,"a ""b"",\nc"\n'


def line(values):
    return " ".join(map(str, values)) + "\n"


SEEDS = {
    "text_surface": [VAH, MUSIC, VAH.encode("utf-16"), gzip.compress(VAH.encode()), "# T = 0.15\n" + line(OSU), "a b\n" + VAH.replace(" ", ","),
                     *(line((ROW[:12] + [0.15] + ROW[13:])[:n]) for n in (8, 19, 24, 25, 26, 27, 29, 31, 32, 33))],
    "binary_surface": [struct.pack("16d", *OSU) * 2, *(struct.pack(f"{n}f", *(ROW + [0] * 40)[:n]) * 2 for n in (32, 34, 36, 72, 74)),
                       struct.pack("106f", *ROW, *[0] * 38, *ROW), struct.pack("106f", *ROW, *ROW, *[0.01] * 38)],
    "pdg_table": [PDG, PDG.encode("utf-16")],
    "smash_particles": ["π 0.138 7e-9 - 111 211\nN(2220) 2.1 0.4 + 19922119 19922219 # x\nd 1.87 0 + 1000010020\nγ 0 0 + 22\n"],
    "decay_modes": [MODES, PDG],
    "codes": ["211\r\n-321\n"],
    "companions": ["0.58 1 1.5 -2 2.5 54 0.05\n", "# t x y z\n1 2 3 0\n", line([0.01] * 10), "-0.01\n"],
    "named_table": [TABLE, TABLE.replace(",", ";").replace(".", ","), "# " + TABLE.replace(",", " "),
                    "tau x y T ux uy dsigma_tau dsigma_x dsigma_y " + line(f"d{f}_d{x}" for f in ("ux", "uy", "T") for x in ("tau", "x", "y"))
                    + line([5, 0, 0, 0.15, 0.5, 0, 500, 0, 0] + [0.01] * 9),
                    "t,x,y,z,T [GeV],ux,uy,uz,dsigma_t,dsigma_x,dsigma_y,dsigma_z\n0,5,0,0,1,0.15,0,0,0,1,0,0,0\n"],
    "music_input": ["Include_Bulk_Visc_Yes_1_No_0 1 # on\nInclude_Rhob_Yes_1_No_0 0\nEndOfData\n"],
    "fist_list": ["211 pi+ 1 0.138 1 -1 0 1 0 0 0 0 0 0\n2224 D 0 1.232 4 1 1 2 0 0 0 0 0.1 1.07\n", "1;pi+;211;1;-1;0.138;0;0;1;0;0;0;0;0\n"],
    "share_list": ["pip 0.138 0 0 1 1 1 0 1 0 0 0 211\npim 0.138 0 0 1 -1 1 0 1 0 0 0 211\np 0.938 0 0.5 0.5 0.5 3 0 0 0 0 0 2212\n"],
    "fist_decays": ["213 # rho\n1\n1 211 111\n113\n1\n1 211 -211\n223\n2\n0.9 211 -211 111\n0.1 111 22\n",
                    "2\n213 1\n100 2 211 111\n100002004001 1\n100 1 211\n"],
    "share_decays": ["rho pip pi0 1. 1\nrho pip pi0 gamma 0.1 0\n"],
    "particles": ["#!ASCII particle_lists pdg mass px py pz\n# event 0 ensemble 0 out 1\n211 0.138 0 0 1\n# event 0 ensemble 0 end\n",
                  b"SMSH" + struct.pack("=2HIc3i9d3ic2idb", 10, 0, 0, b"p", 0, 0, 1, 9, 0, 0, 0, 1, 1, 0, 0, 0, 2212, 0, 1, b"f", 0, 0, 0, 0),
                  "UQMD\ntotal_time(fm/c): 9\npvec:\n1 9\n" + line([0] * 8) + "9 0 0 0 1 0 0 0 1 1 1 1 0 0 0\n",
                  "# event 1 particles 1\n211 1 0.3 0.3 0.4 1 0 0\n"],
}

for target, seeds in SEEDS.items():
    folder = Path(sys.argv[1], target)
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"seed{number}").write_bytes(seed if isinstance(seed, bytes) else seed.encode())
