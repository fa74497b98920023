"""The quick set for another CPU, compiler or standard library: each kind of result against its reference."""
import gzip
import math

from support import DENSE, FLAT, ROOT, VORTICAL, DriverTest, rows

DATA = ROOT / "tests/data"


class Platform(DriverTest):
    def table(self, *arguments):
        """The rows that the driver prints. The tests of the Python package get them from there."""
        return rows(self.output(*arguments))

    def sampled(self, *arguments):
        """The code, px and py of each hadron."""
        lines = (line.split() for line in self.output("sample", *arguments).splitlines() if not line.startswith("#"))
        return [(int(words[9]), float(words[6]), float(words[7])) for words in lines]

    def assert_meets(self, found, expected, axes, limit_of):
        found = {tuple(float(row[axis]) for axis in axes): row for row in found}
        for row in expected:
            ours = found[tuple(float(row[axis]) for axis in axes)]
            for title in set(row) - {"scale", *axes}:
                self.assertLessEqual(abs(float(ours[title]) - float(row[title])), limit_of(title, row), (title, row))

    def grid(self, expected, **flags):
        return [f"--{flag}=" + ",".join(sorted({row[title] for row in expected})) for flag, title in flags.items()]

    def test_spectra_of_each_model(self):
        def limit_of(title, row):
            return 1e-4 * float(row["scale"]) / (abs(float(row["dN_2pipTdpTdy"])) if title[0] == "v" else 1)
        files = sorted((DATA / "spectra").iterdir())
        self.assertEqual(len(files), 10)
        for file in files:
            expected = rows(file.read_text())
            found = self.table("spectra", DENSE if file.name.startswith("music") else FLAT, "--df=" + file.stem.rsplit("_")[-1],
                               *self.grid(expected, species="pdg", y="y", pt="pT"))
            self.assert_meets(found, expected, ("pdg", "y", "pT"), limit_of)

    def test_polarization(self):
        expected = rows((DATA / "polarization.csv").read_text())
        found = self.table("polarization", self.write("surface.bin", gzip.decompress(VORTICAL.read_bytes())),
                           *self.grid(expected, y="y", pt="pT", phi="phi"))
        self.assert_meets(found, expected, ("pdg", "y", "pT", "phi"), lambda title, row: 1e-5 * (float(row[title]) if title[0] == "E" else 1))

    def assert_sampled(self, hadrons, width, row, suffix=""):
        """Within four standard deviations, of which decays widen that of the number by up to the root of 2."""
        pts = [math.hypot(px, py) for pdg, px, py in hadrons if pdg == int(row["pdg"])]
        error = 4 * math.sqrt((2 if suffix else 1) / len(pts))
        self.assertLess(abs(len(pts) / width / float(row["dN_dy" + suffix]) - 1), error, row)
        self.assertLess(abs(sum(pts) / len(pts) / float(row["mean_pT" + suffix]) - 1), 0.75 * error, row)  # the spread of pT over its mean

    def test_sampled_yields(self):
        expected = [row for row in rows((DATA / "sampled_yields.csv").read_text()) if row["df"] == "ptm"]
        hadrons = self.sampled(FLAT, "--seed=1", "--events=2000", "--species=211,321,2212")
        self.assertEqual(len(expected), 3)
        for row in expected:
            self.assert_sampled(hadrons, 4 * 2000, row)

    def test_smooth_and_sampled_decays_agree(self):
        gas = ["--hadrons=" + str(DATA / "small_list.dat"), "--decays", "--df=equilibrium", "--outflow-only", "--species=211"]
        row, = self.table("yields", FLAT, "--tolerance=1e-3", *gas)
        self.assertGreater(float(row["dN_dy_after_decays"]), 1.2 * 7.6868)  # the thermal pions of sampled_yields.csv
        self.assert_sampled(self.sampled(FLAT, "--seed=1", "--events=2000", *gas), 4 * 2000, row, "_after_decays")

    def test_threads_change_nothing(self):
        self.assertEqual(self.table("yields", DENSE, "--threads=1"), self.table("yields", DENSE, "--threads=3"))
