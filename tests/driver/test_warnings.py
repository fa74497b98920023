"""A run says where a default or a pair of options changes the physics, and is silent where nothing is off."""
import math
import re
import shlex
import shutil

from support import DENSE, FLAT, ROOT, VORTICAL, WHOLE, DriverTest, notes, rows, run

CASES = ROOT / "tests/data/cases"
CELL = CASES / "cell_2d.dat"
OSU = ROOT / "tests/data/osu.bin", "--temperature", 0.149
NO_EVENTS = "--output-format", "none"


class Warnings(DriverTest):
    def warnings(self, *arguments, **options):
        result = run(*arguments, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return "\n".join(line for line in result.stderr.decode().splitlines() if "warning: " in line)

    def size(self, pattern, *arguments):
        """The number in the warning that the run must give."""
        said = self.warnings(*arguments)
        self.assertRegex(said, pattern)
        return float(re.search(pattern, said)[1])

    def test_ordinary_runs_are_silent(self):
        first_command, = re.findall(r"(?m)^build/particlize (.*)", (ROOT / "README.md").read_text())
        self.assertEqual(self.warnings(*shlex.split(first_command), cwd=ROOT), "")
        for arguments in (("yields", DENSE, "--match-charges=BSQ"), ("yields", CELL, "--decays"), ("sample", CELL, "--decays", *NO_EVENTS),
                          ("conservation", CELL),
                          ("sample", CELL, "--conserve", *NO_EVENTS), ("yields", *OSU, "--widths"),
                          ("observables", CELL, "--decays", "--species", "charged", "--total", "--y-range=0:1")):
            self.assertEqual(self.warnings(*arguments), "", arguments)

    def test_closed_channels_are_counted_in_the_header(self):
        header = notes(self.output("yields", CELL, "--decays"))
        self.assertEqual(int(header["closed_channels_left_out"]), sum(key.startswith("closed (") for key in header))
        self.assertGreater(int(header["closed_channels_replaced"]), 0)

    def test_the_potentials_of_clvisc(self):
        folder = shutil.copytree(CASES / "clvisc_partial_equilibrium", self.folder / "run")
        self.assertGreater(self.size(r"(\d+) long-lived species get no potential", "yields", folder / "hypersf.dat"), 0)
        (folder / "chemical_potential.dat").write_text("22 0.0\n211 0.0\n2212 0\n")
        self.assertEqual(self.warnings("yields", folder / "hypersf.dat"), "")

    def test_a_surface_of_osu_hydro_needs_widths(self):
        def gain(column, *arguments):
            return 100 * (1 - math.prod(float(rows(self.output(*arguments, *flags))[0][column]) ** power
                                        for flags, power in (([], 1), (["--widths"], -1))))
        self.assertAlmostEqual(self.size(r"about (\d+) % of the energy density.*--widths", "yields", *OSU), gain("e", "coefficients"), delta=1)
        self.assertAlmostEqual(self.size(r"(\d+) % of the final pions", "sample", *OSU, *NO_EVENTS),
                               gain("dN_dy_after_decays", "yields", CELL, "--decays", "--species", 211, "--tolerance", 1e-2), delta=1.5)

    def test_a_temperature_in_inverse_fm(self):
        self.assert_fails(1, "not 1/fm", "yields", OSU[0], "--temperature", 0.76)
        self.assertIn("not 1/fm", self.warnings("info", OSU[0], "--temperature", 0.76, "--format", "osu"))

    def test_a_coarse_lattice_in_eta(self):
        self.assertEqual(self.size(r"steps of (\S+), .*--spread-eta", "sample", VORTICAL, *NO_EVENTS), 0.35)
        self.assertNotIn("lattice", self.warnings("sample", VORTICAL, "--spread-eta", *NO_EVENTS))
        header = notes(self.output("polarization", VORTICAL, "--spread-eta", "--pt", 1, "--phi", 0))
        self.assertAlmostEqual(float(header["eta_step"]), 0.35, delta=1e-3)
        self.assertEqual(int(header["cells"]), int(header["pieces_of_each_cell"]) * int(notes(self.output("info", VORTICAL))["cells"]))
        self.assert_fails(1, "needs a (3+1)d surface", "yields", FLAT, "--spread-eta")
        self.assert_fails(1, "give its step with --eta-step", "yields", CASES / "music_three_cells.txt", "--spread-eta")
        self.assert_fails(2, "the step in eta", "yields", DENSE, "--eta-step", 0)

    def test_net_charges_that_are_not_the_surfaces(self):
        flags = DENSE, "--df", "chapman-enskog", "--tolerance", 0.1
        fluxes = {row["quantity"]: row for row in rows(self.output("conservation", *flags, "--widths"))}
        for pattern, column in ((r"carries a net baryon number of (\S+) .*--rematch", "fluid"), (r"where the surface has (\S+);", "surface")):
            self.assertAlmostEqual(self.size(pattern, "yields", DENSE, "--widths") / float(fluxes["baryon"][column]), 1, delta=1e-3)
        self.assertEqual(self.warnings("yields", DENSE, "--widths", "--rematch", "--match-charges=BSQ"), "")
        self.assertAlmostEqual(self.size(r"emits a net strangeness of (\S+) .*--match-charges BSQ", "conservation", *flags, "--widths"),
                               float(fluxes["strangeness"]["emitted"]), delta=1e-3)
        self.assertEqual(self.warnings("conservation", *flags, "--no-diffusion"), "")

    def test_conserved_totals_that_shift_the_yields(self):
        cell = self.write("cell.csv", "tau,x,y,T,muB,muS,ux,uy,dsigma_tau,dsigma_x,dsigma_y,diffusion_x,diffusion_y\n"
                          "5,0,0,0.15,0.2,0.04,0,0,500,400,0,0.02,0\n")
        self.assertGreater(self.size(r"hadrons with S by about (\S+) %.*--charges", "sample", cell, "--conserve", *NO_EVENTS), 1)

    def test_slices_of_a_short_column(self):
        flags = CELL, "--slices", 1, "--species", 211, "--seed", 1
        bound = self.size(r"low by up to (\S+) %", "sample", *flags, "--rapidity", 0.5)
        lines = self.output("sample", *flags, "--rapidity", 0.5, "--events", 2000).splitlines()
        central = sum(abs(float(line.split()[8]) / float(line.split()[5])) < math.tanh(0.1) for line in lines if line[0] != "#")
        self.assertTrue(bound - 10 < 100 * (1 - central / (2000 * 0.2 * 40.99)) < bound + 1, central)
        self.assertNotIn("slices", self.warnings("sample", *flags, "--rapidity", 3, *NO_EVENTS))
        self.assertIn(b"flat only in |y| < 0.3", run("sample", *flags, "--rapidity", 3).stderr)

    def test_a_total_without_the_photons(self):
        flags = "observables", CELL, "--after", "electromagnetic", "--total", "--eta-range=-0.6:0.6", "--only", "111,211,-211", "--tolerance", 1e-2
        self.assertEqual(self.size(r"about (\d+) % of the energy.*all,gamma", *flags, "--species", "all"), 33)  # that of the pi0
        self.assertNotIn("photons", self.warnings(*flags, "--species", "all,gamma"))

    def test_what_smash_must_be_told(self):
        self.assertIn("--drop sigma", self.warnings("sample", CELL, "--for", "smash"))
        self.assertEqual(self.warnings("sample", WHOLE, "--for", "smash", "--drop", "sigma"), "")
        nuclei = "sample", CELL, "--for", "smash", "--hadrons", CASES / "smash_particles_deuteron.txt", "--seed", 1
        self.assertIn("particle file", self.warnings(*nuclei))
        deuterons = self.output(*nuclei, "--species", 1000010020, "--events", 10000).count(" 1000010020 ")
        self.assertAlmostEqual(deuterons, 40000 * 0.01586, delta=4 * math.sqrt(deuterons))
        spins = run("sample", VORTICAL, "--for", "smash", "--spin", "vorticity")
        line = 'Optional_Quantities: ["' + '", "'.join(spins.stdout.decode().split("\n")[0].split()[12:]) + '"]'
        self.assertIn(line, spins.stderr.decode())
        self.assertIn(line, (ROOT / "docs/sampling.md").read_text())
