"""Widths and conserved charges."""
import math

from support import DENSE, FLAT, ROOT, SHARED, DriverTest, notes, rows, run

SMALL = ROOT / "tests/data/small_list.dat"
CELL = ROOT / "tests/data/cases/cell_2d.dat"


def events_in(text):
    events = []
    for line in text.splitlines():
        if " out " in line:
            events.append([])
        elif line[0] != "#":
            events[-1].append([float(word) for word in line.split()])
    return events


class Widths(DriverTest):
    def test_coefficients_meet_the_reference(self):
        for row in rows((ROOT / "tests/data/coefficients_widths.csv").read_text()):
            text = self.output("coefficients", "--hadrons", SMALL, "--widths", "--T", row["T"], "--muB", row["muB"])
            self.assertEqual(notes(text)["widths"], "true")
            for column in list(row)[2:]:
                self.assertTrue(math.isclose(float(rows(text)[0][column]), float(row[column]), rel_tol=1e-9), column)

    def test_sampled_and_smooth_decays_count_alike(self):
        flags = [CELL, "--hadrons", SMALL, "--widths", "--decays", "--stable", 333, "--df", "equilibrium", "--species", "211,2212,333"]
        events = events_in(self.output("sample", *flags, "--events", 400, "--seed", 1))
        for row in rows(self.output("yields", *flags)):
            count = sum(particle[9] == int(row["pdg"]) for event in events for particle in event)
            self.assertAlmostEqual(count, 1600 * float(row["dN_dy_after_decays"]), delta=5 * math.sqrt(count))
        self.assertGreater(len({particle[4] for event in events for particle in event}), 100)

    def test_a_list_without_channels_needs_them(self):
        hadrons = self.write("particles.txt", "π 0.138 0 - 111 211\nρ 0.776 0.149 - 113 213\n")
        self.assert_fails(1, "give --channels", "coefficients", "--hadrons", hadrons, "--widths")
        modes = self.write("modes.txt", "ρ\n1 1 π π\n")
        sharp, broad = (float(rows(self.output("coefficients", "--hadrons", hadrons, *flags))[0]["n"])
                        for flags in ([], ["--widths", "--channels", modes]))
        self.assertGreater(broad, 1.01 * sharp)
        self.assert_fails(2, "--channels needs --widths", "coefficients", "--channels", modes)

    def test_smash_gets_no_mass_below_its_threshold(self):
        modes = self.write("pdg.dat", "22 gamma 0 0 2 0 0 0 0 1 0 1\n22 1 1 22 0 0 0 0\n211 pi+ 0.138 0 1 0 0 0 0 3 1 1\n211 1 1 211 0 0 0 0\n"
                           "213 rho+ 0.776 0.149 3 0 0 0 0 3 1 1\n213 2 1 211 22 0 0 0\n")
        for flags, is_below in (([], True), (["--for", "smash"], False)):
            events = events_in(self.output("sample", CELL, "--hadrons", modes, "--widths", "--species", 213, "--events", 200, "--seed", 1, *flags))
            self.assertEqual(min(particle[4] for event in events for particle in event) < 0.276, is_below)

    def test_every_table_of_other_codes_takes_widths(self):
        if not (SHARED / "third_party").exists():
            self.skip("there is no ../shared")
        folder = SHARED / "third_party/hadrons"
        for hadrons, *modes in (["iss_s95p.dat"], ["fist_list.dat", "fist_decays.dat"], ["smash_particles.txt", "smash_decaymodes.txt"]):
            flags = [CELL, "--hadrons", folder / hadrons, "--decays", *(folder / name for name in modes), "--df", "equilibrium", "--species", 2212]
            sharp, broad = (float(rows(self.output("spectra", *flags, "--pt", 1, "--tolerance", 1e-2, *more))[0]["dN_2pipTdpTdy"])
                            for more in ([], ["--widths"]))
            self.assertTrue(0.9 < broad / sharp < 2, hadrons)


class Conservation(DriverTest):
    def test_every_event_has_the_charge_of_the_surface(self):
        wanted = [round(float(row["surface"])) for row in rows(self.output("conservation", DENSE, "--tolerance", 0.1))[4:7]]
        for flags in ([], ["--decays", "--widths"], ["--slices", 1]):
            result = run("sample", DENSE, "--conserve", "--events", 20, "--tolerance", 1e-3, *flags)
            self.assertIn("every event has B,S,Q = {},{},{}".format(*wanted), result.stderr.decode())
            self.assertEqual([sum(particle[11] for particle in event) for event in events_in(result.stdout.decode())], [wanted[2]] * 20)

    def test_decays_keep_the_totals_and_the_range_of_a_boost_invariant_surface(self):
        events = events_in(self.output("sample", FLAT, "--charges=-1,0,2", "--decays", "--rapidity", 1, "--events", 50, "--tolerance", 1e-3))
        self.assertEqual([sum(particle[11] for particle in event) for event in events], [2] * 50)
        self.assertLess(max(abs(math.atanh(particle[8] / particle[5])) for event in events for particle in event), 1 + 1e-9)

    def test_bad_totals(self):
        self.assert_fails(1, "cannot be reached", "sample", CELL, "--charges", "100000,0,0", "--for", "smash")
        for charges in ("1,2", "1,2,x", "1.5,0,0"):
            self.assert_fails(2, "three whole numbers", "sample", CELL, "--charges", charges)
        self.assert_fails(2, "--slices", "sample", CELL, "--slices", 0)
