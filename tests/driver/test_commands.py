"""What each command prints."""
import gzip
import math
import os
import pty
import re
import subprocess

from support import DENSE, DRIVER, FLAT, ROOT, WHOLE, DriverTest, notes, rows, run


class Tables(DriverTest):
    def test_spectra_follow_the_contract_and_the_reference(self):
        text = self.output("spectra", FLAT, "--species", "pi+,321,proton", "--pt", "3,0.06", "--y=-1,0")
        self.assertEqual((notes(text)["cells"], notes(text)["fallback_cells"], notes(text)["df"]), ("306", "51", "ptm"))
        self.assertIn("pdg,y,pT,dN_2pipTdpTdy,v1,v1_sin,v2,v2_sin,v3,v3_sin,v4,v4_sin\n", text)
        reference = {(r["pdg"], r["pT"]): r for r in rows((ROOT / "tests/data/spectra/vah_large_bulk_ptm.csv").read_text())}
        self.assertEqual(len(rows(text)), 12)
        for row in rows(text):
            expected = reference[row["pdg"], row["pT"]]
            self.assertAlmostEqual(float(row["dN_2pipTdpTdy"]) / float(expected["dN_2pipTdpTdy"]), 1, delta=1e-4)
            self.assertAlmostEqual(float(row["v3_sin"]), float(expected["v3_sin"]), delta=2e-4)

    def test_the_full_spectrum_averages_to_the_usual_one(self):
        full = rows(self.output("spectra", DENSE, "--species", 211, "--pt", 1, "--phi", f"0:{math.pi * 31 / 16}:32"))
        mean = rows(self.output("spectra", DENSE, "--species", 211, "--pt", 1))[0]["dN_2pipTdpTdy"]
        self.assertAlmostEqual(sum(float(row["dN_pTdpTdphidy"]) for row in full) / 32 / float(mean), 1, delta=2e-4)

    def test_charged_hadrons_add_up(self):
        arguments = "yields", DENSE, "--species", "charged", "--pseudorapidity", "--y", 0.5, "--only", "211,-211,111,2212"
        each, total = rows(self.output(*arguments)), rows(self.output(*arguments, "--total"))
        self.assertEqual([row["pdg"] for row in each], ["211", "-211", "2212"])
        self.assertAlmostEqual(sum(float(row["dN_deta"]) for row in each), float(total[0]["dN_deta"]), places=9)

    def test_coefficients_and_moments_have_the_columns_of_the_reference(self):
        for name, arguments, index in (("coefficients", ["--T", 0.06, "--muB", 0.24], 2), (
                "moments", "--T 0.15 --muB 0.2 --bulk -0.1 --pizz -0.2 --piperp 0.1 --W 0.1 --Vz 0.5".split(), -1)):
            expected = rows((ROOT / f"tests/data/{name}.csv").read_text())[index]
            found, = rows(self.output(name, *arguments))
            self.assertEqual(list(found), list(expected))
            for column in list(found)[1:]:
                self.assertTrue(math.isclose(float(found[column]), float(expected[column]), rel_tol=1e-7, abs_tol=1e-8), column)

    def test_conservation_shows_what_the_cuts_do(self):
        energy = rows(self.output("conservation", FLAT, "--df", "chapman-enskog"))[0]
        self.assertAlmostEqual(float(energy["emitted"]) / float(energy["fluid"]), 1, delta=1e-3)
        self.assertGreater(float(energy["sampled"]) / float(energy["fluid"]), 1.01)

    def test_an_event_average_is_the_mean_of_its_events(self):
        lines = FLAT.read_text().splitlines(keepends=True)
        files = [self.write("a.dat", "".join(lines[100:200])), self.write("b.dat", "".join(lines[200:]))]
        single = [rows(self.output("yields", file, "--species", 211))[0] for file in files]
        mean, = rows(self.output("yields", *files, "--species", 211, "--event-average"))
        self.assertAlmostEqual(float(mean["dN_dy"]), sum(float(row["dN_dy"]) for row in single) / 2, places=8)
        squares = sum(float(row["v2"]) ** 2 + float(row["v2_sin"]) ** 2 for row in single)
        self.assertAlmostEqual(float(mean["v2_2"]), math.sqrt(squares / 2), places=8)
        self.assertIn(b"--event-average", run("yields", *files).stderr)

    def test_species_are_dropped_and_chosen(self):
        def size(*arguments):
            return notes(self.output("coefficients", "--hadrons", "smash", *arguments))["species_in_gas"]
        chosen = self.write("chosen.dat", "211\n-211\n2212")
        self.assertEqual((size(), size("--drop", "sigma,heavy"), size("--only", f"@{chosen}")), ("400", "399", "3"))


class Inputs(DriverTest):
    def test_gzip_and_standard_input_give_the_same_table(self):
        expected = rows(self.output("yields", DENSE))
        data = DENSE.read_bytes()
        packed = gzip.compress(data[:1000]) + gzip.compress(data[1000:])
        self.assertEqual(rows(self.output("yields", self.write("no-suffix", packed))), expected)
        self.assertEqual(rows(self.output("yields", "-", input=packed)), expected)
        self.assert_fails(1, "gzip data is cut off", "yields", "-", input=packed[:-20])

    def test_info_says_what_was_detected(self):
        found = notes(self.output("info", DENSE))
        self.assertEqual((found["format"], found["boost_invariant"]), ("music_text_34_bulk_rhob_diffusion", "false"))
        self.assertEqual(notes(self.output("info", FLAT, "--boost-invariant", "no"))["boost_invariant"], "false")

    def test_a_surface_of_several_batches_is_their_sum(self):
        one, = rows(self.output("spectra", WHOLE, "--species", 211, "--pt", 1))
        text = self.output("spectra", "-", "--species", 211, "--pt", 1, input=WHOLE.read_bytes() * 25)
        self.assertEqual(notes(text)["cells"], str(25 * 6104))
        self.assertAlmostEqual(float(rows(text)[0]["dN_2pipTdpTdy"]) / float(one["dN_2pipTdpTdy"]), 25, delta=25e-4)

    def test_a_surface_without_cells_gives_zero_and_a_warning(self):
        result = run("yields", self.write("surface.dat", ""), "--temperature", 0.15)
        self.assertIn(b"no cells", result.stderr)
        self.assertEqual([float(row["dN_dy"]) for row in rows(result.stdout.decode())], [0, 0, 0])

    def test_progress_is_shown_on_a_terminal_only(self):
        self.assertEqual(run("spectra", WHOLE).stderr, b"")
        ours, theirs = pty.openpty()
        subprocess.run([DRIVER, "spectra", WHOLE], stdout=subprocess.DEVNULL, stderr=theirs, check=True)
        self.assertIn(b"% cells 1 to 6104", os.read(ours, 10000))
        os.close(ours)
        os.close(theirs)

    def test_a_job_has_one_bar_that_never_starts_again(self):
        ours, theirs = pty.openpty()
        subprocess.run([DRIVER, "yields", WHOLE, "--decays", "--tolerance", "1e-6", "--threads", "1"],
                       stdout=subprocess.DEVNULL, stderr=theirs, check=True)
        shown = [int(percent) for percent in re.findall(rb"\] (\d+)%", os.read(ours, 100000))]
        os.close(ours)
        os.close(theirs)
        self.assertGreater(len(set(shown)), 1)
        self.assertEqual(shown, sorted(shown))


class Events(DriverTest):
    def test_all_batches_of_a_large_surface_are_sampled(self):
        options = ("--events", 10, "--seed", 1, "--output-format", "none", "--species", 211, "--rapidity", 0.5)
        text = self.output("sample", "-", *options, input=WHOLE.read_bytes() * 25)
        one, = rows(self.output("yields", WHOLE, "--species", 211, "--outflow-only", "--regulate"))
        mean = 10 * 25 * float(one["dN_dy"])
        self.assertAlmostEqual(int(notes(text)["hadrons"]), mean, delta=4 * math.sqrt(mean))

    def test_a_run_can_be_split_and_does_not_depend_on_threads(self):
        def events(*arguments):
            return self.output("sample", FLAT, "--seed", 5, *arguments).splitlines()[3:]
        self.assertEqual(events("--events", 7, "--threads", 1), events("--events", 3, "--threads", 2) + events("--events", 4, "--first-event", 3))

    def test_a_random_seed_is_recorded(self):
        first = self.output("sample", FLAT)
        self.assertEqual(self.output("sample", FLAT, "--seed", first.splitlines()[2].split("seed=")[1]), first)
        self.assertNotEqual(self.output("sample", FLAT), first)

    def test_the_afterburners_get_a_warning_about_the_list(self):
        self.assertIn(b"use the hadron list 'smash'", run("sample", FLAT).stderr)
        self.assert_fails(1, "'urqmd-iebe'", "sample", FLAT, "--output-format", "oscar1997", "--hadrons", "urqmd")
        self.assertNotIn(b"does not know", run("sample", FLAT, "--output-format", "urqmd", "--hadrons", "urqmd-afterburner").stderr)
