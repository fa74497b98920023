"""Ensembles, and the other commands that give the driver's tables."""
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas

from test_interface import Quiet
import particlize as pz
from support import FLAT, run


def driver(*arguments):
    return pandas.read_csv(io.BytesIO(run(*arguments, check=True).stdout), comment="#")


class Ensembles(Quiet):
    def setUp(self):
        super().setUp()
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.files = [self.folder / f"{k}.dat" for k in range(10)]
        for k, file in enumerate(self.files):
            file.write_text("".join(FLAT.read_text().splitlines(keepends=True)[k::3 + k]))

    def assert_same(self, found, expected):
        self.assertGreater(len(found), 1)
        pandas.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=2e-4, atol=1e-6)

    def test_files_generators_and_rows_give_the_table_of_the_driver(self):
        expected = driver("analyze", *self.files, "--decays", "--df", "ptb", "--centrality", "0,50,100")
        options = {"decays": True, "df": "ptb", "threads": 2}
        self.assert_same(pz.analyze(self.files, centrality=[0, 50, 100], **options), expected)
        jobs = [pz.analyze(map(pz.read_surface, some), per_event=True, **options) for some in (self.files[:9], self.files[9:])]
        self.assert_same(pz.analyze(jobs, rows=True, centrality=[0, 50, 100]), expected)
        self.assertEqual(jobs[0].attrs["events"], 9)

    def test_samples_give_the_table_of_their_files(self):
        for k, file in enumerate(self.files[:3]):
            run("sample", file, "--events", 300, "--seed", k, "-o", file.with_suffix(".oscar"), check=True)
        oscar = [file.with_suffix(".oscar") for file in self.files[:3]]
        self.assert_same(pz.analyze(oscar, particles=True), driver("analyze", "--particles", *oscar))
        arrays = ([pandas.DataFrame(np.loadtxt(io.StringIO(event), ndmin=2).reshape(-1, 12), columns="t x y z mass E px py pz pdg ID charge".split())
                   for event in file.read_text().split(" end ")[:-1] for event in ["#" + event]] for file in oscar)
        self.assert_same(pz.analyze(arrays, particles=True), driver("analyze", "--particles", *oscar))

    def test_mistakes_are_refused(self):
        events = pz.sample(FLAT, events=50, seed=1)
        self.assertRaisesRegex(TypeError, "iterable of its samples", pz.analyze, [events], particles=True)
        self.assertRaisesRegex(pz.InputError, "several events", pz.analyze, [[events]], particles=True)
        self.assertRaisesRegex(pz.InputError, "is for surfaces", pz.analyze, [[events]], particles=True, decays=True)
        self.assertRaisesRegex(pz.InputError, "no event", pz.analyze, [])
        self.assertRaisesRegex(pz.InputError, "missing.dat", pz.analyze, [FLAT, self.folder / "missing.dat"])
        self.assertEqual(pz.analyze([FLAT, self.folder / "missing.dat"], skip_bad_files=True).attrs["skipped_files"], 1)

    def test_averages_over_events_are_those_of_the_driver(self):
        self.assert_same(pz.event_average(self.files, pt=[0.5, 2], decays=True).to_pandas(),
                         driver("spectra", *self.files, "--event-average", "--pt", "0.5,2", "--decays"))
        self.assert_same(pz.event_average(map(pz.read_surface, self.files)).to_pandas(), driver("yields", *self.files, "--event-average"))

    def test_the_place_of_emission_is_that_of_the_driver(self):
        found = pz.emission(FLAT, by="r", bins=[2, 4, 6]).to_pandas()
        self.assert_same(found[found["dN_dy"] != 0].reset_index(drop=True), driver("emission", FLAT, "--by", "r", "--bins", "2,4,6"))
