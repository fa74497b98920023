"""Bad input and usage, and output that cannot be written."""
import gzip
import resource
import signal
import subprocess
import time

from support import DENSE, DRIVER, FLAT, WHOLE, DriverTest, rows, run


class BadInput(DriverTest):
    def test_bad_files(self):
        text = FLAT.read_text()
        self.assert_fails(1, "missing.dat: cannot open", "spectra", self.folder / "missing.dat")
        self.assert_fails(1, "cannot read", "spectra", self.folder)
        self.assert_fails(1, "empty.dat: the file is empty", "spectra", self.write("empty.dat", ""))
        self.assert_fails(1, "cut.dat: line 306: found", "spectra", self.write("cut.dat", text[:-40]))
        self.assert_fails(1, "line 1: 'not a surface'", "info", self.write("words.dat", "not a surface\n"))
        self.assert_fails(1, "line 1: column 13 (T) is 'hot'", "sample", self.write("bad.dat", text.replace("0.760895", "hot", 1)),
                          "--hadrons", "smash")

    def test_bad_requests(self):
        self.assert_fails(1, "no species 9060225 in the hadron list urqmd", "spectra", FLAT, "--species", 9060225)
        self.assert_fails(1, "no species is named 'gluon'", "yields", FLAT, "--species", "gluon")
        self.assert_fails(1, "limit of 4000000", "spectra", "never-opened", "--species", "all", "--pt", "0:3:2000", "--y", "0:1:50")
        self.assert_fails(1, "--no-mu", "spectra", DENSE, "--df", "ptb")
        self.assert_fails(1, "condenses", "coefficients", "--muQ", 0.15)
        self.assert_fails(1, "music_3d.txt: results of a boost-invariant", "yields", FLAT, DENSE, "--event-average")
        self.assert_fails(1, "no decay channels", "yields", FLAT, "--decays", "--hadrons",
                          self.write("pdg.dat", "113 rho0 0.776 0.15 3 0 0 0 0 3 0 1\n"))
        self.assert_fails(1, "none of the species heavy", "sample", FLAT, "--species", "heavy")

    def test_a_file_is_not_counted_twice(self):
        self.assert_fails(1, "given twice", "yields", FLAT, FLAT.parent / ".." / "data" / FLAT.name)
        self.assert_fails(2, "given twice", "yields", "-", "-", "--event-average", input=FLAT.read_bytes())

    def test_nothing_is_ignored_in_silence(self):
        self.assertIn(b"--rapidity is not used", run("sample", DENSE, "--rapidity", 0.5).stderr)
        self.assert_fails(2, "need --output-format hepmc3", "sample", FLAT, "--beam", 2212)
        self.assertIn(b"--harmonics is not used", run("spectra", FLAT, "--pt", 1, "--phi", 0, "--harmonics", 4).stderr)
        swollen = self.write("swollen.dat", "1 0 0 0 1 0 0 0 0 0 0 1.2 0.76 0.2 0 0 0 0 0 0.1\n")
        warnings = run("yields", swollen, "--species", 3334).stderr
        self.assertIn(b"a yield is negative", warnings)
        self.assertIn(b"100 % of the volume", warnings)

    def test_bad_usage(self):
        self.assert_fails(2, "expected a command")
        self.assert_fails(2, "SURFACE is required", "spectra")
        for flag, value, message in (
                ("--df", "ptx", "expected one of anisotropic"), ("--pt", "0:3", "FROM:TO:COUNT"), ("--pt", "1,,2", "not a finite"),
                ("--pt", "0:3:1e12", "limit"), ("--pt", "-1", "pT = -1"), ("--tolerance", "nan", "not a finite"),
                ("--tolerance", "0", "expected 1e-9"), ("--threads", "-2", "whole number"), ("--format", "x", "unknown surface format"),
                ("--colour", "red", "not expected")):
            self.assert_fails(2, message, "spectra", FLAT, f"{flag}={value}")

    def test_a_value_that_no_input_could_make_right_is_bad_usage(self):
        self.assert_fails(2, "temperature is 150", "coefficients", "--T", "0.15,150")
        self.assert_fails(2, "temperature is 0", "moments", "--T", 0)
        self.assert_fails(2, "muB is 24", "coefficients", "--muB", 24)
        self.assert_fails(2, "muS is 24", "moments", "--muS", 24)
        self.assert_fails(2, "temperature is 150", "spectra", FLAT, "--temperature", 150)
        self.assert_fails(2, "code is 5", "sample", FLAT, "--output-format", "hepmc3", "--beam", 5)
        self.assert_fails(2, "sqrt(s_NN) is 1", "sample", FLAT, "--output-format", "hepmc3", "--sqrt-snn", 1)

    def test_help(self):
        self.assertIn("conservation", self.output("--help"))
        self.assertIn("--tolerance", self.output("spectra", "--help"))


class Output(DriverTest):
    def assert_only_the_old_file(self, old):
        self.assertEqual([(path.name, path.read_text()) for path in self.folder.iterdir()], [(old.name, "old")])

    def test_a_failed_run_leaves_the_old_file(self):
        old = self.write("out.csv", "old")
        self.assert_fails(1, "--no-mu", "spectra", DENSE, "--df", "ptb", "-o", old)
        self.assert_only_the_old_file(old)
        self.assertEqual(self.output("spectra", FLAT, "-o", old), "")
        self.assertEqual(len(rows(old.read_text())), 153)

    def test_a_name_that_ends_in_gz_gets_gzip_data(self):
        for arguments in (["spectra", FLAT], ["sample", FLAT, "--events", 100, "--seed", 1]):
            self.output(*arguments, "-o", self.folder / "out.gz")
            self.assertEqual(gzip.decompress((self.folder / "out.gz").read_bytes()).decode(), self.output(*arguments))

    def test_the_output_replaces_nothing_else(self):
        surface = self.write("surface.dat", FLAT.read_text())
        self.assert_fails(2, "would replace the input", "info", surface, "-o", self.folder / "." / surface.name)
        self.assertEqual(surface.read_text(), FLAT.read_text())
        link = self.folder / "link"
        link.symlink_to("new.txt")
        self.output("info", FLAT, "-o", link)
        self.assertIn("cells: 306", (self.folder / "new.txt").read_text())
        log = self.write("log", "keep\n")
        with log.open("a") as stream:
            subprocess.run([DRIVER, "info", FLAT, "-o", "/dev/stdout"], stdout=stream, check=True)
        self.assertRegex(log.read_text(), r"(?s)^keep\n.*cells: 306")

    def test_a_full_disk_leaves_the_old_file(self):
        old = self.write("out.csv", "old")

        def small_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
        self.assert_fails(1, "out.csv: cannot write", "spectra", FLAT, "-o", old, preexec_fn=small_disk)
        self.assert_fails(1, "out.gz: cannot write", "spectra", FLAT, "-o", self.folder / "out.gz", preexec_fn=small_disk)
        result = run("sample", FLAT, "--events", 50, "-o", old, preexec_fn=small_disk)
        self.assertEqual(result.returncode, 1)
        self.assertIn(b"out.csv: cannot write", result.stderr)
        self.assert_only_the_old_file(old)
        with open("/dev/full", "w") as full:
            self.assertEqual(subprocess.run([DRIVER, "info", FLAT], stdout=full, stderr=subprocess.DEVNULL).returncode, 1)

    def test_a_signal_leaves_the_old_file(self):
        old = self.write("out.csv", "old")
        command = [DRIVER, "sample", WHOLE, "--events", "1000000000", "--output-format", "none", "-o", old]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            while len(list(self.folder.iterdir())) < 2 and process.poll() is None:
                time.sleep(0.05)
            time.sleep(0.2)
            process.send_signal(signal.SIGTERM)
        self.assert_only_the_old_file(old)

    def test_a_name_cannot_break_out_of_its_header_line(self):
        surface = self.write("a\n211,0,1,2\r\u2028b.dat", FLAT.read_text())
        self.assertEqual([row["pdg"] for row in rows(self.output("yields", surface))], ["211", "321", "2212"])
