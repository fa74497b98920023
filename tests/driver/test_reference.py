"""The reference material beside the project, where there is any."""
import math
import sys

from support import DRIVER, SHARED, DriverTest, notes, rows, run


class Reference(DriverTest):
    def setUp(self):
        super().setUp()
        if not (SHARED / "reference").exists():
            self.skip("there is no ../shared")

    def test_all_reference_spectra(self):
        for tight in ([], ["--tight"]):
            result = run(DRIVER, *tight, command=(sys.executable, SHARED / "tools/check_spectra.py"))
            self.assertEqual(result.returncode, 0, result.stdout.decode())

    def test_the_analysis_of_the_ensemble(self):
        files = sorted((SHARED / "surfaces/ensemble").glob("*.bin.gz"))
        stored = self.write("rows.csv", self.output("analyze", *files, "--temperature", 0.151, "--df", "ptb", "--decays", "--per-event"))
        events = {(row["event"], row["window"]): row for row in rows(stored.read_text())}
        for expected in rows((SHARED / "reference/ensemble_events.csv").read_text()):
            found = events[expected.pop("event"), expected.pop("window")]
            for column, value in expected.items():
                self.assertEqual(found[column] == "", value == "")
                size = 1 if column.startswith("v") else float(value or 0)
                self.assertAlmostEqual(float(found[column] or 0), float(value or 0), delta=2e-4 * size, msg=found)
        table = rows(self.output("analyze", "--rows", stored, "--centrality", "0,35,70,100"))
        classes = {(row["class_from"], row["observable"] + suffix): row[column]
                   for row in table for suffix, column in (("", "value"), ("_error", "error"))}
        for row in rows((SHARED / "reference/ensemble_classes.csv").read_text()):
            self.assertAlmostEqual(float(classes[row["class_from"], row["observable"]]), float(row["value"]), delta=float(row["limit"]), msg=row)

    def test_reference_spectra_under_cuts(self):
        result = run(DRIVER, "--cases", SHARED / "reference/more_cases.json", "--group", "cuts",
                     command=(sys.executable, SHARED / "tools/check_spectra.py"))
        self.assertEqual(result.returncode, 0, result.stdout.decode())

    def test_final_spectra_of_a_whole_surface_at_finite_density(self):
        result = run(DRIVER, "--cases", SHARED / "reference/more_cases.json", "--group", "final-3d",
                     command=(sys.executable, SHARED / "tools/check_spectra.py"))
        self.assertEqual(result.returncode, 0, result.stdout.decode())

    def test_reference_spectra_after_decays(self):
        for tight in ([], ["--tight"]):
            result = run(DRIVER, "--cases", SHARED / "reference/more_cases.json", "--group", "decays", *tight,
                         command=(sys.executable, SHARED / "tools/check_spectra.py"))
            self.assertEqual(result.returncode, 0, result.stdout.decode())

    def test_reference_windows(self):
        for row in rows((SHARED / "reference/windows.csv").read_text()):
            found, = rows(self.output(
                "observables", SHARED / "reference" / row["surface"], "--hadrons", SHARED / "third_party/hadrons/is3d2_urqmd.dat",
                "--decays", "--df", row["df"], "--species", row["species"], "--total", "--pt-range", f"{row['pT_from']}:{row['pT_to']}",
                f"--{row['cut']}-range=-{row['half_width']}:{row['half_width']}"))
            for column in list(row)[7:]:
                expected = float(row[column])
                self.assertAlmostEqual(float(found[column]), expected, delta=1e-4 * (1 if column[0] == "v" else expected), msg=row)

    def test_info_on_every_real_file(self):
        for row in rows((SHARED / "reference/surfaces.csv").read_text()):
            temperature = ["--temperature", 0.1489851797] * (row["layout"] == "osu_binary")
            found = notes(self.output("info", SHARED / row["file"], *temperature))
            self.assertEqual((found["format"], found["boost_invariant"]), (row["layout"], row["boost_invariant"]))
            for column in list(row)[3:]:
                self.assertTrue(math.isclose(float(found[column]), float(row[column]), rel_tol=1e-6), (row["file"], column))

    def test_every_hadron_table_loads_with_its_decays(self):
        folder = SHARED / "third_party/hadrons"
        decay_files = {"fist_list.dat": "fist_decays.dat", "pdg2021plus_species.dat": "pdg2021plus_decays.dat",
                       "share_particles.data": "share_decays.data", "smash_particles.txt": "smash_decaymodes.txt",
                       "smash_box_particles.txt": "smash_box_decaymodes.txt", "is3d2_box.txt": "smash_box_decaymodes.txt"}
        for path in sorted(set(folder.iterdir()) - {folder / name for name in decay_files.values()}):
            decays = [folder / decay_files[path.name]] if path.name in decay_files else []
            pion, proton, hyperon = rows(self.output(
                "yields", SHARED / "cases/cell_2d.dat", "--df", "equilibrium", "--tolerance", 1e-2, "--hadrons", path, "--decays", *decays,
                "--after", "electromagnetic", "--species", "211,2212,3122"))
            for row, least, most in ((pion, 2.2, 2.9), (proton, 2.2, 3.3), (hyperon, 3.2, 5.2)):
                self.assertTrue(least < float(row["dN_dy_after_decays"]) / float(row["dN_dy"]) < most, (path.name, row))

    def test_real_files_get_their_warnings(self):
        for file, warning in (("third_party/surfaces/osu_text_flipped_normal.dat", b"volume is negative"),
                              ("third_party/surfaces/osu_text.dat", b"far from transverse"),
                              ("third_party/surfaces/vish/surface.dat", b"partial chemical equilibrium"),
                              ("surfaces/whole/music_2d_lowtemp.bin.gz", b"ten times too small")):
            self.assertIn(warning, run("info", SHARED / file).stderr)
        self.assertEqual(run("info", SHARED / "surfaces/whole/music_2d.bin.gz").stderr, b"")

    def yields(self, name, *flags, column="dN_dy"):
        result = run("yields", SHARED / "surfaces/whole" / name, *flags)
        self.assertEqual(result.returncode, 0, result.stderr)
        return [float(row[column]) for row in rows(result.stdout.decode())], notes(result.stdout.decode()), result.stderr.decode()

    def assert_close(self, found, expected, limit):
        self.assertEqual(len(found), len(expected))
        for ours, theirs in zip(found, expected):
            self.assertAlmostEqual(ours / theirs, 1, delta=limit)

    def test_the_coarse_lattice_of_vhlle(self):
        flags = "vhlle_29col.txt.gz", "--species", 2212, "--y=-0.8,0"
        self.assertIn("--spread-eta", self.yields(*flags)[2])
        found, _, said = self.yields(*flags, "--spread-eta")
        self.assert_close(found, [3.70, 3.68], 1.4e-3)
        self.assertEqual(said, "")

    def test_the_step_in_eta_of_every_real_file(self):
        for name, step in (("music_3d.bin.gz", 0.3111), ("vhlle_29col.txt.gz", 0.5444), ("music_3d_vorticity.bin.gz", 0.35),
                           *((f"music_3d_{kind}.gz", 0.5263) for kind in ("29col.txt", "30col.txt", "36float.bin", "72float.bin"))):
            self.assertAlmostEqual(float(notes(self.output("info", SHARED / "surfaces/whole" / name))["eta_step"]), step, delta=1e-3, msg=name)

    def test_the_widths_of_osu_hydro(self):
        flags = "osu.bin.gz", "--temperature", 0.1489851797, "--decays", "--species", 211
        without, _, said = self.yields(*flags, column="dN_dy_after_decays")
        self.assert_close(without, [137.1], 4e-4)
        self.assertRegex(said, "11 % of the final pions; add --widths")
        found, _, said = self.yields(*flags, "--widths", column="dN_dy_after_decays")
        self.assertEqual(round(100 * (found[0] / without[0] - 1)), 11)
        self.assertEqual(said, "")

    def test_the_transverse_energy_of_the_photons(self):
        flags = "observables", SHARED / "cases/cell_2d.dat", "--after", "electromagnetic", "--total", "--eta-range=-0.6:0.6", "--species"
        self.assertIn(b"all,gamma", run(*flags, "all").stderr)
        self.assert_close([float(rows(self.output(*flags, "all,gamma"))[0]["ET"])], [184.48], 1e-4)

    def test_a_few_cells_cannot_be_rematched(self):
        found, header, _ = self.yields("music_3d.bin.gz", "--rematch", "--df", "equilibrium", "--species", "211,2212")
        self.assert_close(found, [21.776, 3.6302], 1e-4)
        self.assertEqual(header["fallback (rematching has no solution)"], "8")

    def test_net_charges_of_a_dense_surface(self):
        surface = SHARED / "surfaces/whole/music_3d.bin.gz"
        self.assertRegex(run("conservation", surface, "--widths", "--tolerance", 0.01).stderr.decode(),
                         r"baryon number of 12\d\S* where the surface has 112.7(.|\n)*net strangeness")
        self.assertIn(b"strangeness of 7.0", run("conservation", surface, "--tolerance", 0.01).stderr)
        self.assertIn(b"B = 113, S = 1 and Q = 48 are not what the cells emit", run("sample", surface, "--conserve").stderr)

    def test_ptma_runs_at_finite_density(self):
        text = self.output("yields", SHARED / "surfaces/whole/music_3d.bin.gz", "--df", "ptma", "--species", "p,anti-p")
        proton, antiproton = (float(row["dN_dy"]) for row in rows(text))
        self.assertGreater(proton, 5 * antiproton)
        self.assertLess(float(notes(text)["fallback_volume_share"]), 0.05)
