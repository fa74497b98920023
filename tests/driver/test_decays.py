"""Decays and windows, through the commands."""
import math

from support import DENSE, FLAT, WHOLE, DriverTest, notes, rows, run

TOY_LIST = """211 pi+ 0.138 0 1 0 0 0 0 3 1 1\n211 1 1 211 0 0 0 0
-211 pi- 0.138 0 1 0 0 0 0 3 -1 1\n-211 1 1 -211 0 0 0 0
113 rho0 0.776 0.15 3 0 0 0 0 3 0 1\n113 2 1 211 -211 0 0 0\n"""


class Decays(DriverTest):
    def assert_close(self, found, expected, tolerance=2e-4):
        self.assertAlmostEqual(float(found) / float(expected), 1, delta=tolerance)

    def test_feed_down_is_what_sampled_decays_give(self):
        common = FLAT, "--hadrons", self.write("pdg.dat", TOY_LIST), "--df", "equilibrium", "--outflow-only", "--decays"
        pion, rho = rows(self.output("yields", *common, "--species", "211,113"))
        after = float(pion["dN_dy_after_decays"])
        self.assert_close(after, float(pion["dN_dy"]) + float(rho["dN_dy"]), 1e-4)
        self.assertEqual(float(rho["dN_dy_after_decays"]), 0)
        sampled = notes(self.output("sample", *common, "--species", 211, "--events", 3000, "--seed", 1, "--output-format", "none"))
        self.assertAlmostEqual(int(sampled["hadrons"]), 12000 * after, delta=4 * math.sqrt(12000 * after))

    def test_the_released_columns_of_yields_come_first(self):
        thermal, = rows(self.output("yields", FLAT, "--species", 321))
        both, = rows(self.output("yields", FLAT, "--species", 321, "--decays"))
        self.assertEqual(list(both)[:len(thermal) + 2], [*thermal, "dN_dy_after_decays", "mean_pT_after_decays"])
        self.assert_close(both["dN_dy"], thermal["dN_dy"])

    def test_yields_are_a_thin_window(self):
        for surface in (FLAT, DENSE):
            common = (surface, "--hadrons", self.write("pdg.dat", TOY_LIST), "--df", "equilibrium", "--no-mu", "--decays",
                      "--species", "charged", "--total")
            dense, = rows(self.output("yields", *common, "--pseudorapidity", "--y", 0.7))
            thin, = rows(self.output("observables", *common, "--eta-range", "0.699:0.701"))
            self.assert_close(dense["dN_deta_after_decays"], float(thin["N"]) / 0.002)
            self.assert_close(dense["mean_pT_after_decays"], thin["mean_pT"])
            self.assertAlmostEqual(float(dense["v2_after_decays"]), float(thin["v2"]), delta=2e-4)

    def test_charged_means_the_final_hadrons(self):
        def codes(*flags):
            text = self.output("observables", FLAT, "--species", "charged", "--y-range", "0:1", "--tolerance", 1e-2, *flags)
            return {abs(int(row["pdg"])) for row in rows(text)}
        self.assertEqual(codes("--after", "electromagnetic"), {211, 321, 2212, 3112, 3222, 3312, 3334})
        self.assertEqual(codes("--after", "weak", "--stable", 3334), {211, 321, 2212, 3334})

    def test_a_total_counts_neutral_kaons_once(self):
        common = "yields", FLAT, "--only", "311,-311", "--df", "equilibrium", "--total"
        thermal, = rows(self.output(*common, "--species", "all"))
        mixed, = rows(self.output(*common, "--species", "all", "--after", "electromagnetic"))
        for column in ("dN_dy", "dN_dy_after_decays"):
            self.assert_close(mixed[column], thermal["dN_dy"])
        for command in (common, ("observables", *common[1:], "--y-range", "0:1")):
            self.assertIn(b"twice", run(*command, "--species", "311,-311,K0S", "--decays").stderr)

    def test_the_report_names_closed_channels(self):
        text = self.output("spectra", FLAT, "--decays", "--species", "K0S,gamma", "--pt", 1)
        self.assertEqual([row["pdg"] for row in rows(text)], ["310", "22"])
        self.assertGreater(float(notes(text)["closed (N(1650)+ -> Sigma+ K0)"]), 0)

    def test_statistics_come_from_the_single_events(self):
        common = "observables", FLAT, WHOLE, "--eta-range=-0.8:0.8", "--pt-range", "0.2:5", "--species", "p,pi+", "--total"
        events = rows(self.output(*common, "--per-event"))
        mean, = rows(self.output(*common, "--event-average"))
        numbers = [float(event["N"]) for event in events]
        self.assertEqual([event["event"] for event in events], ["0", "1"])
        self.assert_close(mean["N"], sum(numbers) / 2, 1e-10)
        self.assert_close(mean["N_error"], abs(numbers[0] - numbers[1]) / 2, 1e-10)
        self.assert_close(float(mean["v3_2"]) ** 2, sum(float(e["v3"]) ** 2 + float(e["v3_sin"]) ** 2 for e in events) / 2, 1e-9)

    def test_flawed_requests_and_tables(self):
        self.assert_fails(2, "is empty", "observables", FLAT, "--y-range", "1:1")
        self.assert_fails(2, "is empty", "observables", FLAT, "--y-range", "0:1", "--pt-range", "2:1")
        self.assert_fails(2, "either --y-range or --eta-range", "observables", FLAT)
        self.assert_fails(2, "two files or more", "observables", FLAT, "--y-range", "0:1", "--event-average")
        self.assert_fails(2, "does not go with --phi", "spectra", FLAT, "--decays", "--phi", 0)
        for table, warning in ((TOY_LIST.replace("1 211 -211", "1 211 -213"), b"line 6: the daughter -213"),
                               (TOY_LIST.replace("3 0 1\n", "3 0 2\n") + "113 3 1 113 211 -211 0 0\n", b"which is a loop")):
            result = run("spectra", FLAT, "--hadrons", self.write("flawed.dat", table), "--decays", "--species", 211, "--df", "equilibrium")
            self.assertEqual(result.returncode, 0)
            self.assertIn(warning, result.stderr)
