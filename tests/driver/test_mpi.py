"""Two ranks against one."""
import os

from support import BUILD, DENSE, FLAT, VORTICAL, WHOLE, DriverTest, notes, rows, run

# With glibc, the second rank's memory is laid out differently, as it may be on any cluster.
ON_OTHER_HEAP = '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || export GLIBC_TUNABLES=glibc.malloc.mmap_threshold=4000; exec "$0" "$@"'
TWO_RANKS = ["mpirun", "-n", "2", "--oversubscribe", *["--allow-run-as-root"] * (os.geteuid() == 0),
             "--mca", "btl", "self,vader", "sh", "-c", ON_OTHER_HEAP, BUILD / "particlize-mpi"]


class Mpi(DriverTest):
    def setUp(self):
        super().setUp()
        if not (BUILD / "particlize-mpi").exists():
            self.skip("the build has no MPI (-DPARTICLIZE_MPI=ON)")

    def test_tables_agree_to_rounding(self):
        for arguments in (["spectra", WHOLE, "--df", "grad14"], ["spectra", DENSE, "--y=-2:2:5"], ["yields", WHOLE, "--df", "ptb"],
                          ["spectra", FLAT, WHOLE, FLAT, "--event-average"], ["spectra", FLAT, "--decays"],
                          ["observables", DENSE, "--eta-range=-1:0.5", "--decays", "--only", "211,113,2212", "--species", 211, "--df", "equilibrium"],
                          ["emission", DENSE, "--by", "r", "--bins", "0,4,99"],
                          ["observables", FLAT, WHOLE, FLAT, "--y-range=-1:1", "--event-average"]):
            serial, shared = self.output(*arguments), self.output(*arguments, command=TWO_RANKS)
            self.assertEqual(notes(shared), notes(serial))
            self.assertEqual(len(rows(shared)), len(rows(serial)))
            for ours, theirs in zip(rows(shared), rows(serial)):
                for column, value in theirs.items():
                    size = abs(float(value)) + column.startswith("v")
                    self.assertAlmostEqual(float(ours[column]), float(value), delta=1e-10 * size)

    def test_events_are_identical(self):
        for arguments in (["sample", FLAT, "--seed", 3, "--events", 1001, "--first-event", 4],
                          ["sample", VORTICAL, "--seed", 3, "--events", 5, "--spin", "vorticity"]):
            self.assertEqual(self.output(*arguments, command=TWO_RANKS), self.output(*arguments))

    def test_an_analysis_is_identical(self):
        arguments = "analyze", FLAT, WHOLE, FLAT, "--per-event", "--decays"
        self.assertEqual(rows(self.output(*arguments, command=TWO_RANKS)), rows(self.output(*arguments)))

    def test_polarization_agrees_to_its_tolerance(self):
        arguments = "polarization", VORTICAL, "--eta-range=-1:1", "--species", 3122
        (serial,), (shared,) = rows(self.output(*arguments)), rows(self.output(*arguments, command=TWO_RANKS))
        for column, value in serial.items():
            self.assertAlmostEqual(float(shared[column]), float(value), delta=1e-5 * max(float(value), 1))

    def test_geometries_are_not_mixed_across_ranks(self):
        result = run("yields", FLAT, DENSE, "--event-average", command=TWO_RANKS)
        self.assertEqual((result.returncode != 0, result.stdout), (True, b""))
        self.assertIn(b"(3+1)d", result.stderr)

    def test_an_error_on_one_rank_ends_the_run(self):
        result = run("yields", FLAT, self.folder / "second.dat", "--event-average", command=TWO_RANKS)
        self.assertNotEqual(result.returncode, 0)
        self.assertEqual(result.stdout, b"")
        self.assertIn(b"second.dat: cannot open", result.stderr)
