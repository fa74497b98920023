"""Each keyword and each column means what it does in the driver."""
import gzip
import math
import tempfile
import warnings
from pathlib import Path

import numpy as np

import through_python
import particlize as pz
from support import DENSE, FLAT, ROOT, VORTICAL, WHOLE, DriverTest, notes, rows

SMALL = "--hadrons=" + str(ROOT / "tests/data/small_list.dat")
GRID = ["--pt=2,0.4", "--y=-1,0,0.5", "--species=p,-211"]
WINDOW = ["--pt-range=0.2:2", "--eta-range=-0.3:0.8"]
SWITCHES = ["--no-shear", "--no-bulk", "--no-diffusion", "--no-mu", "--outflow-only", "--rematch", "--skip-inflow-cells", "--widths", "--drop=rho0,p",
            "--only=211,-211,2212,2224", "--hadrons=smash", "--harmonics=6", "--df=grad14 --exact-shear", "--df=grad14 --regulate",
            "--spread-eta", "--eta-step=0.5", "--match-charges=BSQ", "--pce=0.16 --pce-mu=0.1,0.02,0",
            "--chemical-potentials=" + str(ROOT / "tests/data/chemistry/pce_clvisc.dat")]


class LikeTheDriver(DriverTest):
    def assert_same(self, found, expected, limit=2e-5):
        """The two are built for different registers, so they agree only within their tolerance."""
        self.assertEqual(len(found), len(expected))
        for ours, theirs in zip(found, expected):
            for title, value in ours.items():
                if theirs[title] == "":
                    self.assertTrue(math.isnan(value), title)
                else:
                    rounding = 1e-14 * (title == "delta_nB_over_n")  # a difference of densities, which vanishes for PTM
                    self.assertTrue(math.isclose(value, float(theirs[title]), rel_tol=limit, abs_tol=limit * (title[0] in "vsm") + rounding),
                                    (title, ours, theirs))

    def compare(self, *arguments):
        self.assert_same(through_python.table(*arguments), rows(self.output(*arguments)))

    def test_the_comparison_can_fail(self):
        for wrong in (1.001, math.nan):
            with self.assertRaises(AssertionError):
                self.assert_same([{"N": wrong}], [{"N": "1"}])

    def test_conservation(self):
        found = through_python.call("conservation", FLAT)
        for row in rows(self.output("conservation", FLAT)):
            for title in ("surface", "fluid", "emitted", "sampled"):
                self.assertAlmostEqual(found[f"{row['quantity']}_{title}"], float(row[title]), delta=1e-5 * found["energy_fluid"])

    def test_the_polarization_after_the_decays(self):
        spin = ROOT / "tests/data/spin"
        self.compare("polarization", spin / "spin_cells.csv", f"--hadrons={spin / 'spin_list.dat'}", "--after=weak", "--stable=3122",
                     "--species=3122",
                     "--pt=1", "--phi=0.4")

    def test_parentage_and_the_net_flux(self):
        sampler = pz.Sampler(DENSE, seed=1, decays=True, parentage=True, lifetimes=True, net_flux=True, rematch_with="nuclei", rematch_limits=(0.8,
                                                                                                                                               2))
        particles = sampler.events(20)
        sampler.write(self.folder / "events.oscar", 20)
        written = np.loadtxt(self.folder / "events.oscar")
        for name, column in (("pdg", 9), ("generation", 12), ("decay", 15), ("mother", 18), ("ancestor", 19)):
            np.testing.assert_array_equal(particles[name], written[:, column])
        self.assertIn(113, particles["mother"])
        said = self.output("sample", DENSE, "--net-flux", "--rematch-with=nuclei", "--rematch-limits=0.8,2", "--output-format=none")
        self.assertAlmostEqual(sampler.net_yield(211), float(notes(said)["net_pi+"]), delta=1e-6)

    def test_switches(self):
        for switch in SWITCHES:
            with self.subTest(switch):
                self.compare("spectra", DENSE, "--pt=2,0.4", "--species=-211", *switch.split())
        for choice in ("equilibrium", "drop"):
            self.compare("spectra", FLAT, "--pt=2", "--on-breakdown=" + choice)

    def test_axes(self):
        self.compare("spectra", FLAT)
        self.compare("spectra", DENSE, *GRID)
        self.compare("spectra", DENSE, *GRID, "--phi=0.3,2,-1,4")
        self.compare("yields", DENSE, *GRID[1:])
        self.compare("yields", DENSE, *GRID[1:], "--pseudorapidity", "--total")
        self.compare("observables", DENSE, *WINDOW)
        self.compare("observables", FLAT, "--y-range=0:1", "--total")
        self.compare("polarization", VORTICAL, "--pt=2,0.4", "--y=-1,0,0.5", "--phi=0.3,2,-1,4", "--species=3122,3334")
        self.compare("polarization", VORTICAL, *WINDOW, "--isothermal")
        self.compare("coefficients", "--T=0.12,0.15,0.16", "--muB=0.1,0.3", "--muS=0.02", "--muQ=-0.01")
        self.compare("moments", "--T=0.12,0.15", "--muB=0.2", "--bulk=-0.1", "--pizz=0.2", "--piperp=0.05", "--W=0.15", "--Vz=0.03")

    def test_chemistry(self):
        self.compare("yields", ROOT / "tests/data/cases/clvisc_partial_equilibrium/hypersf.dat", SMALL)
        self.compare("coefficients", "--T=0.12", "--pce=0.16", "--pce-mu=0.2,0.04,-0.01", "--match-charges=BSQ")
        cell = pz.Surface(position=[5, 0, 0, 0], dsigma=[10, 3, 0, 0], flow=[0, 0, 0], temperature=0.15, boost_invariant=False,
                          VS=[0, 0.01, 0, 0], VQ=[0, -0.02, 0, 0])
        found = pz.conservation(cell, df="grad14", match_charges="BSQ", tolerance=1e-5)
        self.assertAlmostEqual(found["strangeness_emitted"], 0.03, delta=1e-4)
        self.assertAlmostEqual(found["charge_emitted"], -0.06, delta=1e-4)

    def test_event_files(self):
        """The last digits depend on the registers."""
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            path = Path(folder) / "events.gz"
            for target in (None, "smash", "urqmd", "iebe"):
                sampler = pz.Sampler(FLAT, seed=4, rapidity=0.3, df="equilibrium", for_=target)
                notes = sampler.write(path, 3, first_event=2)
                self.assertEqual(any("End_Time" in note for note in notes), target == "smash")
                ours = gzip.decompress(path.read_bytes()).decode().split()
                theirs = self.output("sample", FLAT, "--seed=4", "--rapidity=0.3", "--df=equilibrium", "--events=3", "--first-event=2",
                                     *([f"--for={target}"] if target else [])).split()
                self.assertEqual(len(ours), len(theirs))
                self.assertGreater(len(ours), 100)
                for a, b in zip(ours, theirs):
                    self.assertTrue(a == b or math.isclose(float(a), float(b), rel_tol=1e-4, abs_tol=1e-4), (target, a, b))
            before = path.read_bytes()
            with self.assertRaisesRegex(pz.InputError, "`for_` iebe needs"):
                sampler.write(path, 1, output_format="urqmd")
            with self.assertRaisesRegex(pz.InputError, "expected oscar2013"):
                pz.Sampler(FLAT).write(path, 1, output_format="root")
            self.assertEqual([file.read_bytes() for file in Path(folder).iterdir()], [before])
            with self.assertRaises(OSError):
                sampler.write("/dev/full", 50)

    def test_decays(self):
        for flags in (["--decays"], ["--after=weak"], ["--decays", "--stable=113"]):
            self.compare("spectra", FLAT, SMALL, "--pt=0.3,1", "--species=211,p", *flags)
        self.compare("yields", FLAT, SMALL, "--decays", "--species=charged", "--total", "--pseudorapidity")
        self.compare("observables", FLAT, SMALL, "--decays", *WINDOW)

    def test_event_statistics(self):
        lines = FLAT.read_text().splitlines(keepends=True)
        files = [self.write(f"{k}.dat", "".join(lines[k::3])) for k in range(3)]
        events = [through_python.call("observables", file, *WINDOW) for file in files]
        for weights in (False, True):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = pz.event_statistics(events, multiplicity_weights=weights).to_pandas().to_dict("records")
            expected = rows(self.output("observables", *files, *WINDOW, "--event-average", *["--multiplicity-weights"] * weights))
            self.assertEqual(list(found[0]), list(expected[0]))
            self.assert_same(found, expected, 2e-4)
        for other in (["--pt-range=0.3:2", WINDOW[1]], [*WINDOW, "--species=-211,321,2212"], [*WINDOW, "--df=ptb"]):
            with self.assertRaisesRegex(pz.InputError, "event 1 is of"):
                pz.event_statistics([events[0], through_python.call("observables", FLAT, *other)])

    def test_a_surface_of_several_batches(self):
        large = self.write("large.dat", WHOLE.read_bytes() * 30)
        one, many = (through_python.call("spectra", file, "--pt=1", "--df=equilibrium") for file in (WHOLE, large))
        self.assertEqual(many.report["cells"], 30 * 6104)
        np.testing.assert_allclose(many["dN_2pipTdpTdy"], 30 * one["dN_2pipTdpTdy"], rtol=2e-4, equal_nan=False)

    def test_events(self):
        """Equal seeds give equal events only with equal registers, so the law is compared."""
        events = through_python.call("sample", FLAT, "--seed=5", "--events=20", "--first-event=7", "--conserve", "--rapidity=1", "--decays")
        self.assertEqual(list(np.flatnonzero(np.bincount(events["event"]))), list(range(7, 27)))
        self.assertEqual({events["charge"][events["event"] == k].sum() for k in range(7, 27)}, {0})
        np.testing.assert_allclose(events["E"] ** 2, events["mass"] ** 2 + events["px"] ** 2 + events["py"] ** 2 + events["pz"] ** 2, equal_nan=False)
        self.assertTrue((events["t"] > abs(events["z"])).all() and 113 not in events["pdg"])
        charged = pz.Sampler(DENSE, charges=(3, 0, 2), df="equilibrium")
        self.assertEqual((charged.report["charges"], charged.event(4)["charge"].sum()), ((3, 0, 2), 2))
        np.testing.assert_array_equal(charged.event(4), pz.sample(DENSE, seed=charged.seed, first_event=4, charges=(3, 0, 2), df="equilibrium"))

    def test_spins(self):
        hyperons = through_python.call("sample", VORTICAL, "--seed=1", "--events=200", "--spin=vorticity", "--species=3122", "--df=equilibrium")
        spin, momentum = (np.array([hyperons[name] for name in names]) for names in (("s0", "sx", "sy", "sz"), ("E", "px", "py", "pz")))
        self.assertGreater(abs(spin).mean(), 1e-4)
        np.testing.assert_allclose(spin[0] * momentum[0], (spin[1:] * momentum[1:]).sum(axis=0), atol=1e-9, equal_nan=False)
