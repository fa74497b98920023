"""The command analyze."""
import math

from support import DENSE, FLAT, ROOT, DriverTest, notes, rows, run

WINDOWS = """pT_to,window,species,cut,from,to,pT_from
inf,centrality,charged,eta,-0.5,0.5,0
3,flow,charged,eta,0.1,0.9,0.3
inf,kaons,K+ K-,y,-0.5,1,0
2,kaons_fast,K+ K-,y,-0.5,1,1
"""
SAME_IN_OBSERVABLES = {"centrality": ["--species", "charged", "--eta-range=-0.5:0.5"], "kaons": ["--species", "K+,K-", "--y-range=-0.5:1"],
                       "flow": ["--species", "charged", "--eta-range=0.1:0.9", "--pt-range", "0.3:3"],
                       "kaons_fast": ["--species", "K+,K-", "--y-range=-0.5:1", "--pt-range", "1:2"]}


def values(text):
    return {(row["class_from"], row["observable"], column): float(row[column])
            for row in rows(text) for column in ("value", "error") if row[column]}


class Analyze(DriverTest):
    def setUp(self):
        super().setUp()
        cells = FLAT.read_text().splitlines(keepends=True)
        self.events = [self.write(f"{k}.dat", "".join(cells[k::3 + k])) for k in range(6)]

    def assert_same_table(self, found, expected):
        self.assertEqual(values(found).keys(), values(expected).keys())
        self.assertGreater(len(values(found)), 100)
        for (key, value), other in zip(values(expected).items(), values(found).values()):
            self.assertAlmostEqual(other, value, delta=1e-7 * abs(value) + 1e-10, msg=key)

    def test_one_pass_gives_what_single_windows_give(self):
        windows = self.write("windows.csv", WINDOWS)
        few = ["--only", "211,-211,321,-321,113,333,2212", "--df", "equilibrium"]
        for surface, flags in ((FLAT, ["--decays", "--widths"]), (FLAT, ["--df", "grad14", "--outflow-only"]), (DENSE, ["--decays", *few])):
            for row in rows(self.output("analyze", surface, "--windows", windows, "--per-event", *flags)):
                single, = rows(self.output("observables", surface, "--total", "--harmonics", 5, *SAME_IN_OBSERVABLES[row["window"]], *flags))
                for column in list(row)[2:]:
                    size = 1 if column.startswith("v") else float(single[column])
                    self.assertAlmostEqual(float(row[column]), float(single[column]), delta=2e-4 * size, msg=(flags, row["window"], column))

    def test_no_result_depends_on_threads_or_on_the_events_before_it(self):
        arguments = "analyze", "--per-event", "--decays", "--df", "ptb"
        table = self.output(*arguments, "--threads", 1, *self.events)
        self.assertEqual(self.output(*arguments, "--threads", 3, *self.events), table)
        alone = rows(self.output(*arguments, "--threads", 2, self.events[5]))
        self.assertEqual([row | {"event": "5"} for row in alone], [row for row in rows(table) if row["event"] == "5"])

    def test_rows_of_separate_jobs_give_the_classes(self):
        jobs = [self.write(f"job{k}.csv", self.output("analyze", "--per-event", *self.events[3 * k:3 * k + 3])) for k in range(2)]
        whole = self.output("analyze", *self.events, "--centrality", "0,50,100")
        self.assert_same_table(self.output("analyze", "--rows", *jobs, "--centrality", "0,50,100"), whole)
        other = self.write("other.csv", self.output("analyze", "--per-event", self.events[0], "--windows", self.write("windows.csv", WINDOWS)))
        self.assertIn(b"its windows are not those", run("analyze", "--rows", jobs[0], other).stderr)
        other = self.write("other.csv", self.output("analyze", "--per-event", self.events[0], "--df", "ptb"))
        self.assertIn(b"df is ptm in the first, and ptb in another", run("analyze", "--rows", jobs[0], other).stderr)

    def test_stored_rows_of_the_first_layout_are_read(self):
        for kind in ("smooth", "sampled"):
            stored = ROOT / f"tests/data/rows_layout_1_{kind}.csv"
            table = values(self.output("analyze", "--rows", stored))
            numbers = [float(row["N"]) for row in rows(stored.read_text()) if row["window"] == "kaons"]
            self.assertAlmostEqual(table["0", "dN_dy_kaons", "value"] / (sum(numbers) / len(numbers) / 1.5), 1, delta=1e-9)
            again = rows(self.output("analyze", "--rows", stored, "--per-event"))
            for ours, theirs in zip(again, rows(stored.read_text()), strict=True):
                for column in theirs.keys() - {"window"}:
                    self.assertAlmostEqual(float(ours[column]), float(theirs[column]), delta=1e-9)

    def test_particles_after_decays_give_the_smooth_rows(self):
        samples, oscar = 4000, self.folder / "events.oscar"
        self.output("sample", self.events[0], "--decays", "--events", samples, "--seed", 2, "--rapidity", 3, "-o", oscar)
        sampled = rows(self.output("analyze", "--particles", oscar, "--per-event"))
        smooth = rows(self.output("analyze", self.events[0], "--decays", "--outflow-only", "--regulate", "--per-event", "--tolerance", 1e-3))
        for ours, theirs in zip(sampled, smooth, strict=True):
            self.assertEqual((ours["window"], ours["samples"]), (theirs["window"], str(samples)))
            noise = math.sqrt(2 / (samples * float(theirs["N"])))  # daughters come in pairs
            for column, size in (("N", float(theirs["N"])), ("mean_pT", float(theirs["mean_pT"])), ("v2", 1), ("v3_sin", 1)):
                self.assertAlmostEqual(float(ours[column]), float(theirs[column]), delta=4 * noise * size, msg=(ours["window"], column))

    def test_a_bad_file_is_named_or_skipped(self):
        bad = self.write("bad.dat", FLAT.read_text().replace(FLAT.read_text().split()[112], "nan", 1))
        result = run("analyze", *self.events, bad)
        self.assertEqual((result.returncode, result.stdout), (1, b""))
        self.assertIn(b"bad.dat", result.stderr)
        result = run("analyze", self.events[0], bad, self.events[1], "--skip-bad-files", "--per-event")
        self.assertIn(b"skipped " + bytes(bad), result.stderr)
        self.assertEqual(notes(result.stdout.decode())["skipped_files"], "1")
        self.assertEqual({row["event"] for row in rows(result.stdout.decode())}, {"0", "2"})

    def test_neutral_kaons_of_samples_are_half_short_and_half_long(self):
        windows = self.write("w.csv", "window,species,cut,from,to,pT_from,pT_to\n" + "".join(
            f"{name},{species},y,-1,1,0,inf\n" for name, species in (("S", "K0S"), ("L", "K0L"), ("both", "311 -311"))))
        self.output("sample", FLAT, "--decays", "--events", 2000, "--seed", 1, "-o", self.folder / "events")
        short, long, both = (2000 * float(row["N"]) for row in rows(self.output("analyze", "--particles", self.folder / "events",
                                                                                "--windows", windows, "--per-event")))
        self.assertGreater(both, 500)
        self.assertAlmostEqual(short + long, both, delta=1e-6)
        self.assertAlmostEqual(short, long, delta=4 * math.sqrt(both))

    def test_what_would_mislead_is_said(self):
        odd = self.write("odd.csv", WINDOWS + "inf,kaons_pi,pi+,y,0,1,0\ninf,energy,all,y,-1,1,0\ninf,p,p,eta,0,1,0\n")
        said = run("analyze", FLAT, FLAT, "--windows", odd, check=True).stderr.decode()
        for part in ("kaons_pi is by its name a bin", "lacks the photons", "energy is cut in y", "p is cut in eta", "more than once",
                     "fewer than three events"):
            self.assertIn(part, said)
        self.assertNotIn(b"the window", run("analyze", *self.events, check=True).stderr)
        jobs = [self.write(df, self.output("analyze", "--per-event", FLAT, "--df", df)) for df in ("ptm", "ptb")]
        merged = self.write("merged", self.output("analyze", "--rows", *jobs, "--per-event"))
        self.assertIn(b"different settings of df", run("analyze", "--rows", merged, check=True).stderr)
        sampled = (ROOT / "tests/data/rows_layout_1_sampled.csv").read_text().splitlines()
        self.assert_fails(1, "need all their columns", "analyze", "--rows",
                          self.write("cut", "".join(",".join(line.split(",")[:13]) + "\n" for line in sampled)))

    def test_mistakes_are_refused(self):
        self.assert_fails(2, "must rise", "analyze", FLAT, "--centrality", "0,50,20")
        self.assert_fails(2, "is for surfaces", "analyze", "--particles", FLAT, "--decays")
        self.assert_fails(1, "analyze them apart", "analyze", FLAT, DENSE)
        self.assert_fails(1, "line 3", "analyze", FLAT, "--windows", self.write("windows.csv", WINDOWS.replace("eta,0.1", "phi,0.1")))
