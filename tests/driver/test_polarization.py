"""The commands polarization and emission, and sampled spins."""
import math

from support import DENSE, FLAT, ROOT, SHARED, VORTICAL, DriverTest, rows, run


class Polarization(DriverTest):
    def test_the_columns_are_those_of_the_reference(self):
        wanted = rows((ROOT / "tests/data/polarization.csv").read_text())
        found = rows(self.output("polarization", VORTICAL, "--pt", "0.3,1,2.5", "--phi", "0.4,2,4.5", "--y=-0.7,0,1"))
        self.assertEqual([list(row) for row in found], [list(row) for row in wanted])
        for ours, theirs in zip(found, wanted):
            for column, value in theirs.items():
                self.assertAlmostEqual(float(ours[column]), float(value), delta=1e-5 * (float(value) if column == "E_dN_d3p" else 1))

    def test_a_thin_window_has_the_harmonics_of_its_ring(self):
        for flags in ([], ["--isothermal"]):
            ring = rows(self.output("polarization", VORTICAL, "--species", 3122, "--pt", 1, *flags))
            window, = rows(self.output("polarization", VORTICAL, "--species", 3122, "--pt-range", "0.999:1.001", "--y-range=-0.001:0.001", *flags))
            number = sum(float(row["E_dN_d3p"]) for row in ring)
            for column, source, factor in (("vorticity_y", "vorticity_y", lambda phi: 1), ("mu_z_cos1", "mu_z", math.cos),
                                           ("shear_bbp_z_sin2", "shear_bbp_z", lambda phi: math.sin(2 * phi))):
                mean = sum(float(row["E_dN_d3p"]) * float(row[source]) * factor(float(row["phi"])) for row in ring) / number
                self.assertAlmostEqual(float(window[column]), mean, delta=1e-5)

    def test_the_columns_of_the_decays_come_last(self):
        spin = ROOT / "tests/data/spin"
        flags = spin / "spin_cells.csv", "--hadrons", spin / "spin_list.dat", "--species=-3122"
        wanted = [row for row in rows((spin / "spin_feed_down.csv").read_text()) if row["pdg"] == "-3122"][0]
        for place in (["--y-range=-1:1"], [f"--y={wanted['y']}", "--pt", wanted["pT"], "--phi", wanted["phi"]]):
            before, = rows(self.output("polarization", *flags, *place))
            after, = rows(self.output("polarization", *flags, *place, "--after", "weak", "--stable", 3122))
            self.assertEqual(list(after), [*before, "weak_x", "weak_y", "weak_z", "diluted_share"])
        for column in list(wanted)[8:]:
            self.assertAlmostEqual(float(after[column]), float(wanted[column]), delta=1e-5)

    def test_what_is_not_known_is_left_empty(self):
        result = run("polarization", VORTICAL, "--species", 3334, "--pt", 1, "--phi", 0, "--y", "0,19")
        near, far = rows(result.stdout.decode())
        self.assertEqual([bool(row[column]) for row in (near, far) for column in ("vorticity_z", "mu_z")], [True, False, False, False])
        self.assertIn(b"only for spin 1/2", result.stderr)
        self.assertIn(b"where no hadron is emitted", result.stderr)

    def test_refusals(self):
        self.assert_fails(1, "output_vorticity 1", "polarization", DENSE)
        self.assert_fails(1, "output_vorticity 1", "sample", DENSE, "--for", "smash", "--spin", "vorticity")
        self.assert_fails(2, "do not go with the ranges", "polarization", VORTICAL, "--pt", 1, "--y-range=-1:1")
        self.assert_fails(2, "unknown term", "sample", VORTICAL, "--spin", "shear")
        self.assert_fails(2, "--by is required", "emission", FLAT)
        self.assert_fails(2, "must rise", "emission", FLAT, "--by", "r", "--bins", "2,1")

    def test_a_real_file_with_empty_gradients_is_refused(self):
        if not SHARED.exists():
            self.skip("../shared is missing")
        self.assert_fails(1, "Include_vorticity_terms 1", "polarization", SHARED / "surfaces/whole/music_3d_72float.bin.gz")

    def test_spins_follow_their_hadrons(self):
        def particles(*flags):
            text = self.output("sample", VORTICAL, "--seed", 1, "--events", 20, *flags)
            return [line.split() for line in text.splitlines() if line[0] != "#"]
        spin = "--spin", "vorticity,shear_ly"
        everything = particles(*spin)
        self.assertEqual([p[:12] for p in everything], particles())
        lambdas = [p[:10] + p[11:] for p in particles(*spin, "--species", 3122)]
        self.assertTrue(lambdas)
        self.assertEqual(lambdas, [p[:10] + p[11:] for p in everything if p[9] == "3122"])


class Emission(DriverTest):
    def test_faint_bins_of_a_broad_resonance_do_not_stop_the_run(self):
        cells = self.write("few.dat", "".join(FLAT.read_text().splitlines(True)[::60]))
        flags = cells, "--species", 113, "--widths", "--outflow-only", "--tolerance", "1e-3"
        wanted = float(rows(self.output("yields", *flags))[0]["dN_dy"])
        self.assertAlmostEqual(sum(float(row["dN_dy"]) for row in rows(self.output("emission", *flags, "--by", "eta"))), wanted, delta=1e-3 * wanted)

    def test_the_rows_add_up_to_the_yields(self):
        for surface in (FLAT, DENSE):
            wanted = float(rows(self.output("yields", surface, "--species", 321))[0]["dN_dy"])
            for place, bins in (("tau", []), ("r", ["--bins", "2,3.5"]), ("eta", ["--bins=-1:1:3"])):
                found = rows(self.output("emission", surface, "--species", 321, "--by", place, *bins))
                self.assertAlmostEqual(sum(float(row["dN_dy"]) for row in found), wanted, delta=1e-4 * wanted)
                width = float(found[1][f"{place}_to"]) - float(found[1][f"{place}_from"])
                self.assertAlmostEqual(float(found[1][f"dN_dyd{place}"]) * width, float(found[1]["dN_dy"]))
