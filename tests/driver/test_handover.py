"""Events for each afterburner and for Rivet."""
import math

from support import ROOT, DriverTest, run

CELL = ROOT / "tests/data/cases/cell_2d.dat"


class Handover(DriverTest):
    def test_a_target_stands_for_its_list_and_format(self):
        for target, hadrons, name in (("smash", "smash", "oscar2013"), ("urqmd", "urqmd-afterburner", "urqmd"), ("iebe", "urqmd-iebe", "oscar1997")):
            result = run("sample", CELL, "--seed", 1, "--for", target)
            self.assertNotIn(b"does not know", result.stderr)
            self.assertEqual(result.stdout.decode(), self.output("sample", CELL, "--seed", 1, "--hadrons", hadrons, "--output-format", name))
            if target != "smash":
                self.assertEqual(result.stdout.decode(), self.output("sample", CELL, "--seed", 1, "--output-format", name))
            self.assert_fails(1, f"use the hadron list '{hadrons}'", "sample", CELL, "--for", target, "--hadrons", "urqmd")
        self.assertIn(b"another final state", run("sample", CELL, "--for", "smash", "--after", "electromagnetic").stderr)
        self.assert_fails(2, "needs --output-format urqmd", "sample", CELL, "--for", "urqmd", "--output-format", "oscar2013")

    def test_the_original_osc2u_keeps_its_list(self):
        result = run("sample", CELL, "--output-format", "oscar1997", "--hadrons", "urqmd-osc2u")
        self.assertEqual(result.returncode, 0)
        self.assertIn(b"use --for iebe", result.stderr)

    def test_smash_is_told_its_end_time(self):
        result = run("sample", CELL, "--for", "smash", "--seed", 1)
        latest = max(float(line.split()[0]) for line in result.stdout.decode().splitlines() if line[0] != "#")
        self.assertIn(f"End_Time above {math.ceil(latest)} ".encode(), result.stderr)

    def test_osc2u_finds_a_real_mass_for_every_photon(self):
        lines = self.output("sample", CELL, "--for", "urqmd", "--decays", "--species", 22, "--events", 20, "--seed", 1).splitlines()
        photons = [[float(word) for word in line.split()[5:]] for line in lines if line[0] != "#"]
        self.assertGreater(len(photons), 500)
        for energy, x, y, z in photons:
            self.assertTrue(0 <= min(energy**2 - x**2 - y**2 - z**2, energy**2 - (x**2 + y**2 + z**2)) < 1e-9 * energy**2)

    def test_rivet_gets_primary_particles_and_a_heavy_ion_record(self):
        result = run("sample", CELL, "--for", "rivet", "--centrality", 12.5, "--impact-parameter", 5.25, "--events", 3, "--seed", 1)
        if b"no HepMC3" in result.stderr:
            self.skip("the build has no HepMC3")
        lines = [line.split() for line in result.stdout.decode().splitlines()]
        final = [line for line in lines if line[:1] == ["P"] and line[-1] == "1"]
        self.assertEqual({abs(int(line[3])) for line in final}, {11, 22, 130, 211, 310, 321, 2112, 2212, 3112, 3122, 3222, 3312, 3322, 3334})
        self.assertGreater(max(math.atanh(float(line[6]) / float(line[7])) for line in final), 5.1)
        records = [line for line in lines if line[2:3] == ["GenHeavyIon"]]
        self.assertEqual(len(records), 3)
        self.assertLessEqual({12.5, 5.25}, {float(word) for word in records[0][4:]})
        self.assertIn(b"see --for rivet", run("sample", CELL, "--output-format", "hepmc3").stderr)
