"""The stand-ins for other chains' samplers, and the flags that they rest on."""
import gzip
import math
import os
import shlex
import struct

from support import BUILD, DENSE, FLAT, SHARED, DriverTest, notes, rows, run

PARAMETERS = """# as the chain writes them
hydro_mode = 2
afterburner_type = 1
bulk_deltaf_kind = 21  # Chapman-Enskog
randomSeed = 5
sample_upto_desired_particle_number = 0
number_of_repeated_sampling = 40
number_of_particles_needed = 1000
maximum_sampling_events = 100000
y_LB = -1.0
y_RB = 3.0
perform_decays = 0
use_OSCAR_format = 1
use_gzip_format = 0
use_binary_format = 0
restrict_deltaf = 1
"""


def binary_events(data):
    events = []
    while data:
        count, = struct.unpack_from("i", data)
        events.append(list(struct.iter_unpack("i9f", data[4:4 + 40 * count])))
        data = data[4 + 40 * count:]
    return events


class StandIn(DriverTest):
    program = None

    def call(self, *arguments, model=""):
        return run(*arguments, command=[BUILD / self.program], cwd=self.folder, env=os.environ | {"PARTICLIZE_DF": model})

    def line(self, *arguments, **options):
        result = self.call(*arguments, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout.decode().strip()

    def assert_refused(self, message, output, *arguments, **options):
        self.write(output, "old events")
        result = self.call(*arguments, **options)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn(message, result.stderr.decode())
        self.assertFalse((self.folder / output).exists())


class Iss(StandIn):
    program = "particlize-iss"

    def setUp(self):
        super().setUp()
        (self.folder / "results").mkdir()
        (self.folder / "results/surface.dat").symlink_to(DENSE)
        self.write("results/music_input", "EOS_to_use 14\nEndOfData\nEOS_to_use 91\n")
        self.write("iSS_parameters.dat", PARAMETERS)

    def events(self, *arguments):
        self.line("use_OSCAR_format=0", "use_binary_format=1.0", *arguments)
        return binary_events((self.folder / "particle_samples.bin").read_bytes())

    def test_the_printed_line_makes_the_same_file(self):
        words = shlex.split(self.line("iSS_parameters.dat", "results", "surface.dat", "regulateEOS=1", "RANDOMSEED=7"))
        ours = (self.folder / "OSCAR.DAT").read_bytes()
        (self.folder / "OSCAR.DAT").unlink()
        self.output(*words[1:], cwd=self.folder)
        self.assertEqual((self.folder / "OSCAR.DAT").read_bytes(), ours)
        self.assertTrue(ours.startswith(b"OSC1997A"))
        for part in ("--seed 7", "--rematch-with nuclei", "--hadrons urqmd-iebe", "--df chapman-enskog", "--no-diffusion --net-flux"):
            self.assertIn(part, " ".join(words))

    def test_keys_pick_the_model_and_the_list(self):
        for arguments, model, part in ((["bulk_deltaf_kind=20"], "", "--df grad14 --match-charges BSQ"), (["bulk_deltaf_kind=1"], "", "--df chapman"),
                                       (["bulk_deltaf_kind=1", "include_deltaf_bulk=0"], "", "--df grad14 --no-bulk"),
                                       (["include_deltaf_shear=0"], "ptm", "--df ptm --no-shear"), (["afterburner_type=2"], "", "--hadrons smash")):
            self.assertIn(part, self.line(*arguments, model=model))
        self.assertIn(b"can lower v2", self.call("bulk_deltaf_kind=1").stderr)
        self.write("results/music_input", "EOS_to_use 91\n")
        self.assertRegex(self.line("regulateEOS=1"), "--hadrons smash .*--rematch-with energy")

    def test_the_layouts_hold_the_same_events(self):
        self.write("results/spectators.dat", "t x y z m px py rapidity charge\n0 1 2 3 0.938 0.1 0 2 0\n")
        events = self.events("include_spectators=1", "perform_decays=1")
        self.assertEqual(len(events), 40)
        self.assertEqual({event[-1][:1] + event[-1][3:6] for event in events}, {(2112, 1, 2, 3)})
        for _, m, _, _, _, _, E, px, py, pz in sum(events, []):
            self.assertAlmostEqual(E, math.hypot(m, px, py, pz), delta=1e-6 * E)
        self.line("use_OSCAR_format=0", "use_gzip_format=1", "use_binary_format=1", "include_spectators=1", "perform_decays=1")
        lines = iter(gzip.decompress((self.folder / "particle_samples.gz").read_bytes()).decode().splitlines())
        for event in events:
            self.assertEqual(next(lines), f"{len(event)} ")
            for particle, line in zip(event, lines):
                self.assertRegex(line, r"^-?\d+( -?\d\.\d{7}e[+-]\d\d){9}$")
                for number, word in zip(particle, line.split()):
                    self.assertAlmostEqual(number, float(word), delta=2e-7 * abs(number))

    def test_the_number_of_events_follows_the_pions(self):
        flags = DENSE, "--hadrons", "urqmd-iebe", "--df", "chapman-enskog", "--no-diffusion", "--skip-inflow-cells", "--species", 211
        pions = float(rows(self.output("observables", *flags, "--y-range=-10:10"))[0]["N"])
        rule = "sample_upto_desired_particle_number=1"
        self.assertEqual(len(self.events(rule)), 10 * math.floor(1000 / 6 / pions))
        self.assertEqual(len(self.events(rule, "maximum_sampling_events=3")), 3)
        self.assertEqual(len(self.events(rule, "number_of_particles_needed=1")), 1)

    def test_a_boost_invariant_surface_fills_its_range(self):
        ys = [math.atanh(p[9] / p[6]) for event in self.events("hydro_mode=1") for p in event]
        self.assertAlmostEqual(min(ys), -1, delta=0.02)
        self.assertAlmostEqual(max(ys), 3, delta=0.02)

    def test_other_physics_is_refused_by_name_and_leaves_no_output(self):
        for key in ("hydro_mode=0", "bulk_deltaf_kind=3", "MC_sampling=2", "dN_dy_sampling_model=10", "quantum_statistics=0", "deltaf_max_ratio=0.5",
                    "local_charge_conservation=1", "calculate_polarization=1", "include_deltaf_bulk=2", "randomSeed=1.5", "perform_decays"):
            self.assert_refused(key.split("=")[0], "OSCAR.DAT", "randomSeed=1", key)
        self.assert_refused("PARTICLIZE_DF", "OSCAR.DAT", model="ptx")
        self.assert_refused("spectators.dat", "OSCAR.DAT", "include_spectators=1")
        self.assertIn(b"hydro_mod is not known", self.call("hydro_mod=1").stderr)
        self.write("results/empty.dat", "")
        self.assert_refused("empty.dat", "OSCAR.DAT", "iSS_parameters.dat", "results", "empty.dat")
        self.write("results/music_input", "EOS_to_use 6\n")
        self.assert_refused("EOS_Mu.dat", "OSCAR.DAT")

    def test_the_whole_example_file_is_known_and_the_pions_are_those_of_iss(self):
        if not SHARED.exists():
            self.skip("../shared is missing")
        result = self.call(SHARED / "cases/iss_parameters.dat", "number_of_particles_needed=10")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertNotIn(b"is not known", result.stderr)
        flags = "--hadrons urqmd-iebe --df grad14 --no-bulk --no-diffusion --skip-inflow-cells --net-flux --output-format none".split()
        found = notes(self.output("sample", SHARED / "surfaces/whole/music_3d.bin.gz", *flags))
        self.assertAlmostEqual(float(found["net_pi+"]), 75.11, delta=0.01)


class Hybrid(StandIn):
    program = "particlize-hybrid"

    def config(self, more=""):
        cells = "".join(f"5 {x} 0 0.2 50 0 0 0 1 0 0 0 0.15 0.2 0 0 {'0 ' * 10}0\n" for x in range(3))
        self.write("freezeout.dat", cells)
        return self.write("config.txt",
                          f"! a comment\nsurface_file freezeout.dat\noutput_dir out  # another\nnumber_of_events 7\necrit 0.5\n{more}\n")

    def test_the_handler_finds_the_version_of_the_interface_first(self):
        self.assertRegex(self.line("--version"), r"^\D*3\.3\D")

    def test_it_writes_every_event_for_smash(self):
        line = self.line("--config", self.config("shear 1"), "--num", 1)
        self.assertIn("--drop sigma --df grad14 --no-bulk --net-flux", line)
        first = (self.folder / "out/particle_lists.oscar").read_text()
        self.assertTrue(first.startswith("#!OSCAR2013 particle_lists"))
        self.assertEqual(first.count(" out "), 7)
        self.assertIn("--df ptma --no-shear", self.line("-c", self.config(), "-n", 1, "-q", "-o", "other folder", model="ptma"))
        self.assertNotEqual((self.folder / "other folder/particle_lists.oscar").read_text(), first)
        self.assertIn(b"the yields change", self.call("-c", self.config("bulk 1")).stderr)

    def test_other_keys_are_refused_by_name(self):
        (self.folder / "out").mkdir()
        for line in ("create_root_output 1", "create_vorticity_vector_output 1", "sample_spin 1", "shaer 1", "hydro_coordinate_system polar",
                     "number_of_events many"):
            self.assert_refused(line.split()[0], "out/particle_lists.oscar", "--config", self.config(line))


class Flags(DriverTest):
    def particles(self, *flags):
        text = self.output("sample", FLAT, "--seed", 1, "--events", 30, *flags)
        return [line.split() for line in text.splitlines() if line[0] != "#"]

    def test_siblings_share_a_decay_and_give_their_mothers_mass(self):
        particles = self.particles("--decays", "--parentage", "--lifetimes")
        families, event = {}, 0
        for p in particles:
            event += p[10] == "0"
            self.assertEqual(p[18] == "0", p[12] == "0")
            if p[18] == "113":
                families.setdefault((event, p[15]), []).append(p)
        self.assertGreater(len(families), 20)
        masses = set()
        for one, other in families.values():
            E, *momentum = (float(a) + float(b) for a, b in zip(one[5:9], other[5:9]))
            masses.add(round(math.sqrt(E * E - sum(p * p for p in momentum)), 6))
            self.assertEqual((one[:4], one[19]), (other[:4], other[19]))
        self.assertEqual(len(masses), 1)
        self.assertAlmostEqual(masses.pop(), 0.775, delta=0.01)

    def test_our_own_analysis_reads_the_extended_layout(self):
        tables = []
        for name, flags in (("plain.oscar", []), ("extended.oscar", ["--parentage"])):
            self.output("sample", DENSE, "--seed", 1, "--events", 50, "--decays", *flags, "-o", self.folder / name)
            tables.append(rows(self.output("analyze", "--particles", self.folder / name)))
        self.assertEqual(*tables)

    def test_what_does_not_go_together(self):
        for message, flags in (("need --decays", "--lifetimes"), ("needs --net-flux", "--particles-needed 5"), ("--conserve",
                                                                                                                "--net-flux --conserve"),
                               ("oscar2013 or hepmc3", "--decays --parentage --for urqmd"), ("--y-range", "--rapidity 1 --y-range 0:1"),
                               ("one point", "--for smash --decays --lifetimes"),
                               ("--y-range", "--y-range 1:0"), ("hepmc3", "--npart 3,4"), ("two numbers", "--rematch-limits 0.8")):
            self.assert_fails(2, message, "sample", FLAT, *flags.split())

    def test_a_resonance_that_decays_has_none_left_also_with_widths(self):
        row, = rows(self.output("yields", self.write("cell.dat", FLAT.read_text().splitlines(True)[150]), "--widths", "--decays", "--species", 333))
        self.assertEqual(float(row["dN_dy_after_decays"]), 0)
