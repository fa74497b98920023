"""Small inputs with the faults of real files, and their right values."""
import gzip
import math

from support import ROOT, DriverTest, notes, rows, run

CASES = ROOT / "tests/data/cases"
CELL = CASES / "cell_2d.dat"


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
