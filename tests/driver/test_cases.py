"""Small inputs with the faults of real files, and their right values."""
import gzip
import math

from support import DENSE, ROOT, DriverTest, notes, rows, run

CASES = ROOT / "tests/data/cases"
CELL = CASES / "cell_2d.dat"
OSU = ROOT / "tests/data/osu.bin"


def particles(text):
    return [[float(word) for word in line.split()] for line in text.splitlines() if line[0] != "#"]


class Cases(DriverTest):
    def assert_yields(self, expected, *arguments, species=211, warning=None):
        result = run("yields", *arguments, "--species", species)
        self.assertEqual(result.returncode, 0, result.stderr)
        found = [float(row.get("dN_dy_after_decays", row["dN_dy"])) for row in rows(result.stdout.decode())]
        self.assertEqual(len(found), len(expected))
        for ours, theirs in zip(found, expected):
            self.assertAlmostEqual(ours / theirs, 1, delta=1e-4, msg=arguments)
        if warning:
            self.assertIn(warning, result.stderr.decode())
        return result.stdout.decode()

    def test_the_variants_of_vhlle(self):
        for name in ("vhlle_cartesian_position.dat", "vhlle_milne_tensors.dat"):
            self.assert_fails(1, "--format vhlle-cartesian if the positions are t x y z, --format vhlle-milne", "yields", CASES / name)
        self.assert_yields([4.1097, 3.2210], CASES / "vhlle_milne_tensors.dat", "--y", "0,2", "--format", "vhlle-milne")
        hadrons = particles(self.output("sample", CASES / "vhlle_cartesian_position.dat", "--format", "vhlle-cartesian", "--seed", 1))
        self.assertGreater(len(hadrons), 50)
        for t, _, _, z, *_ in hadrons:
            self.assertTrue(abs(t - 10) < 0.1 and abs(z) < 9, (t, z))

    def test_surfaces(self):
        self.assert_yields([0.0071246], CASES / "music_bulk_noisy_muB.dat", warning="taken as Pi")
        self.assert_yields([5.7089], CASES / "music_2d_mixed_records.bin")
        self.assert_yields([43.411], CASES / "gpuvh_26col.dat")
        self.assert_yields([43.411], CASES / "named_columns.csv")
        self.assertEqual(notes(self.assert_yields([4.0053], CASES / "vhlle_negative_T.dat"))["skipped_cold_cells"], "1")
        self.assert_fails(1, "beta.dat", "yields", CASES / "vhlle_beta_33col.dat")
        self.assert_fails(1, "line 2: column 1 (tau) is '#N/A'", "yields", self.write("lost.dat", CELL.read_text() + "#N/A" + CELL.read_text()[1:]))
        self.assert_yields([40.992], self.write("padded.gz", gzip.compress(CELL.read_bytes()) + bytes(300000)))

    def test_the_versions_of_ccake(self):
        for columns, expected in ((25, [44.227, 3.7106]), (39, [44.227, 3.7106]), (29, [26.810, 3.0830]), (44, [26.810, 3.0830])):
            text = self.assert_yields(expected, CASES / f"ccake_{columns}col.dat", species="211,2212")
            self.assertEqual(notes(text)["format"], f"ccake_{columns}")
        self.assert_fails(1, "line 3: column 19 (T) is nan", "yields", self.write("lost.dat", (CASES / "ccake_25col.dat").read_text().replace(
            "0.1515", "nan")))

    def test_gradients(self):
        def polarization(name):
            return rows(self.output("polarization", CASES / name, "--pt", 1, "--phi", 0.5))[0]
        self.assertAlmostEqual(float(polarization("vhlle_beta_32col/freezeout.dat")["vorticity_y"]) / 0.036634, 1, delta=1e-4)
        self.assert_fails(1, "give its freezeout.dat", "yields", CASES / "vhlle_beta_32col/beta.dat")
        stable = polarization("music_stable_gradients.bin")
        self.assertAlmostEqual(float(stable["vorticity_y"]) / 0.0065977, 1, delta=1e-4)
        self.assertEqual(stable["mu_y"], "")

    def test_units_in_a_comment(self):
        self.assert_fails(1, "line 2: the column bulk is in '1/fm^4'", "yields", CASES / "named_commented_units.csv")
        header, units, cell = (CASES / "named_commented_units.csv").read_text().splitlines()
        for lines in ([units, header], [header, "# a run", units.replace("#", "# units:")], [header, units.replace(",", " ")],
                      [header, "# ,,,,,,,,,1/fm^4"], [header, units.replace("# ", "#Units,")]):
            self.assert_fails(1, "'1/fm^4'", "yields", self.write("units.csv", "\n".join([*lines, cell, ""])))
        in_gev = cell.replace("-0.02", str(-0.02 * 0.1973269804))
        for comment in (units.replace("1/fm^4", "GeV/fm^3"), "# one,two,three,four,five,six,seven,eight,nine,ten"):
            self.assert_yields([36.007], self.write("units.csv", "\n".join([header, comment, in_gev, ""])))

    def test_two_columns_for_the_temperature(self):
        self.assert_yields([50.991], CASES / "named_two_temperatures.csv", warning="'T' and 'temperature'")
        table = (CASES / "named_two_temperatures.csv").read_text()
        self.assert_fails(1, "twice, as 'T [GeV]' and 'temperature'", "yields", self.write("two.csv", table.replace(",T,", ",T [GeV],")))
        self.assert_yields([40.992], self.write("other.csv", table.replace("temperature", "temperature_error")), warning="not used")

    def test_the_tables_of_thermal_fist(self):
        def tables(species, decays):
            return CELL, "--hadrons", CASES / f"fist_list_{species}.dat", "--decays", CASES / f"fist_decays_{decays}.dat"
        self.assert_yields([11.536, 10.921], *tables("zero_degeneracy", "zero_degeneracy"), species="321,310")
        self.assertIn(310, [hadron[9] for hadron in particles(self.output("sample", *tables("zero_degeneracy", "zero_degeneracy"), "--seed", 1))])
        self.assert_yields([1.3904], *tables("sigma0", "implied_photon"), species=3122)
        self.assert_yields([2 * (1.39041 - 0.84158)], *tables("sigma0", "implied_photon"), species=22)  # of Sigma0 and its antiparticle
        self.assert_yields([2.2135], *tables("long_code", "long_code"), species=2212, warning="100002004001 becomes 2000204001")
        triton, nucleus = rows(self.output("yields", *tables("long_code", "long_code"), "--species", "1000010030,2000204001", "--tolerance", 1e-6))
        self.assertAlmostEqual((float(triton["dN_dy_after_decays"]) - float(triton["dN_dy"])) / float(nucleus["dN_dy"]), 1, delta=0.01)

    def test_a_hadron_with_a_code_below_100(self):
        species = self.write("list.dat", (CASES / "fist_list_sigma0.dat").read_text().replace("3212", "92"))
        self.assert_yields([1.3904], CELL, "--hadrons", species, "--decays", self.write("decays.dat", "92\n1\n1 3122 22\n"), species=3122,
                           warning="92 becomes 9900092")
        species = self.write("pdg.dat", (CASES / "list_rho.dat").read_text() + "92 N(2220) 2.2 0.4 10 1 0 0 0 2 1 0\n")
        self.assert_yields([40.992], CELL, "--hadrons", species, warning="(92) is not in the gas")

    def test_the_old_layouts_of_thermal_fist(self):
        decays = self.write("decays.dat", "2\n311 2\n50 1 310\n50 1 130\n333 2\n60 2 321 -321\n40 2 310 130\n")
        species = self.write("list.dat", "1;K+;321;1;-1;0.494;1;0;1;0;1;0;0;0\n0;K0;311;1;-1;0.498;1;0;0;0;1;0;0;0\n"
                             "0;phi;333;3;-1;1.019;0;0;0;0;0;0;0.004;0\n")
        for hadrons in (CASES / "fist_list_zero_degeneracy.dat", species):
            arguments = CELL, "--hadrons", hadrons, "--decays", decays
            self.assert_yields([11.536, 10.921], *arguments, species="321,310")
            self.assertNotIn(b"branching", run("yields", *arguments, "--species", 321).stderr)

    def test_a_blank_in_a_name(self):
        self.assert_yields([48.805], CELL, "--hadrons", CASES / "list_blank_in_name.dat", "--decays")
        flawed = (CASES / "list_blank_in_name.dat").read_text().replace("zero 0.775", "O.775")
        self.assert_fails(1, "the mass is 'O.775'", "yields", CELL, "--hadrons", self.write("pdg.dat", flawed))
        named = (CASES / "fist_list_sigma0.dat").read_text().replace("Sigma0", "Sigma zero")
        self.assert_yields([1.3904], CELL, "--hadrons", self.write("list.dat", named), "--decays", CASES / "fist_decays_implied_photon.dat",
                           species=3122)

    def test_a_radiative_channel_does_not_lower_a_threshold(self):
        self.assert_yields([1.426], CELL, "--widths", species=20213)
        masses = [hadron[4] for hadron in particles(self.output("sample", CELL, "--widths", "--species", 20213, "--events", 300, "--seed", 1))]
        self.assertTrue(0.414 <= min(masses) < 0.5, min(masses))

    def test_a_cell_without_a_net_flux(self):
        hadrons = rows(self.output("conservation", CASES / "sideways_cell.csv", "--df", "equilibrium", "--only", "211,321,2212"))[-1]
        self.assertAlmostEqual(float(hadrons["sampled"]), 11.365, delta=1e-3)
        self.assertAlmostEqual(float(hadrons["emitted"]), 0, delta=1e-9)

    def test_a_window_far_into_the_tails_of_a_few_cells(self):
        pions = rows(self.output("observables", CASES / "music_three_cells.txt", "--eta-range=-5:5"))[0]
        self.assertAlmostEqual(float(pions["N"]) / 0.0033116, 1, delta=1e-4)

    def test_an_empty_event(self):
        events = OSU, CASES / "empty_event.dat", OSU, "--temperature", 0.149, "--y-range=-0.5:0.5"
        text = self.output("observables", *events, "--event-average")
        mean, single, empty = rows(text)[0], *rows(self.output("observables", *events, "--per-event", "--species", 211))[:2]
        self.assertEqual(notes(text)["empty_events"], "1")
        self.assertAlmostEqual(float(mean["N"]) / 1.8364, 1, delta=1e-4)
        self.assertAlmostEqual(float(mean["mean_pT"]) / 0.49439, 1, delta=1e-4)
        self.assertAlmostEqual(float(mean["v2_2"]), math.hypot(float(single["v2"]), float(single["v2_sin"])), delta=1e-5)
        self.assertEqual([float(empty["N"]), float(empty["ET"]), empty["mean_pT"], empty["v2"], empty["v4_sin"]], [0, 0, "", "", ""])

    def test_an_empty_event_among_those_of_any_code(self):
        alone = rows(self.output("yields", DENSE, "--species", 211))[0]
        text = self.output("yields", DENSE, CASES / "empty_event.dat", "--event-average", "--species", 211)
        self.assertEqual(notes(text)["empty_events"], "1")
        self.assertAlmostEqual(float(rows(text)[0]["dN_dy"]) / float(alone["dN_dy"]), 0.5, delta=1e-9)
        self.assertAlmostEqual(float(rows(text)[0]["v2_rms"]), math.hypot(float(alone["v2"]), float(alone["v2_sin"])), delta=1e-9)

    def test_a_mean_over_no_hadrons_is_an_empty_field(self):
        rho = rows(self.output("yields", CELL, "--hadrons", CASES / "list_rho.dat", "--decays", "--species", 113))[0]
        self.assertEqual([float(rho["dN_dy_after_decays"]), rho["mean_pT_after_decays"], rho["v2_after_decays"]], [0, "", ""])
        empty_bin = rows(self.output("emission", CELL, "--by", "tau", "--bins", "0,1,10"))[0]
        self.assertEqual([float(empty_bin["dN_dy"]), empty_bin["mean_pT"], empty_bin["v2"]], [0, "", ""])

    def test_hadron_tables(self):
        for name in ("list_species_only.dat", "list_thermal_fist.dat", "list_share.data"):
            self.assert_yields([40.992], CELL, "--hadrons", CASES / name)
        self.assert_yields([1.3904, 42.987], CELL, "--hadrons", CASES / "list_no_photon_row.dat", "--decays", species="3122,211")
        self.assert_yields([1.0977], CELL, "--hadrons", CASES / "list_with_photon.dat", "--decays", species=22)
        self.assert_yields([56.54], CELL, "--hadrons", CASES / "smash_particles.txt", "--decays", CASES / "smash_decaymodes_one_bad_line.txt",
                           warning="line 5")

    def test_decays_do_not_swallow_a_surface(self):
        common = "--hadrons", CASES / "list_rho.dat", "--decays"
        self.assert_yields([48.805], *common, CELL)
        self.assert_yields([2 * 48.805], *common, CELL, self.write("part.dat", CELL.read_text()))
        self.assert_yields([48.805], *common, CASES / "list_rho.dat", CELL)

    def test_the_range_in_rapidity_stays_flat_after_decays(self):
        hadrons = particles(self.output("sample", CELL, "--hadrons", CASES / "list_rho.dat", "--decays", "--rapidity", 0.5, "--species", 211,
                                        "--events", 4000, "--seed", 1))
        rapidities = [abs(math.atanh(hadron[8] / hadron[5])) for hadron in hadrons]
        self.assertLess(max(rapidities), 0.5)
        for low in (0, 0.4):
            expected = 48.805 * 4000 / 5
            self.assertAlmostEqual(sum(low <= y < low + 0.1 for y in rapidities), expected, delta=4 * math.sqrt(expected))
