"""Slips in hand-edited files that leave them well-formed, and results that cannot be right."""
from support import DriverTest, rows, run

HEADER = "tau,x,y,T,ux,uy,dsigma_tau,dsigma_x,dsigma_y,Pi\n"
PIONS = """211 pi+ 0.138 0 1 0 0 0 0 3 1 0
-211 pi- 0.138 0 1 0 0 0 0 3 -1 0
111 pi0 0.135 0 1 0 0 0 0 3 0 0
"""
RHOS = """213 rho+ 0.769 0.15 3 0 0 0 0 3 1 1
213 2 1.0 211 111 0 0 0
-213 rho- 0.769 0.15 3 0 0 0 0 3 -1 1
-213 2 1.0 -211 111 0 0 0
"""
KAONS = """311 K0 0.498 0 1 0 1 0 0 2 0 0
-311 anti-K0 0.498 0 1 0 -1 0 0 2 0 0
323 K*+ 0.892 0.05 3 0 1 0 0 2 1 1
323 2 1.0 311 211 0 0 0
"""


class Slips(DriverTest):
    def setUp(self):
        super().setUp()
        self.cell = self.write("cell.csv", HEADER + "5,0,0,0.15,0,0,1000,0,0,0\n")

    def warnings(self, *arguments):
        result = run(*arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stderr.decode()

    def of_tables(self, hadrons, *decays):
        return self.warnings("yields", self.cell, "--df", "equilibrium", "--species", 211, "--tolerance", 1e-2,
                             "--hadrons", self.write("list", hadrons), "--decays", *(self.write("modes", text) for text in decays))

    def test_a_closed_channel_favours_no_charge(self):
        table = self.write("pdg.dat", PIONS + RHOS + "10221 f0 1.2 0.2 1 0 0 0 0 1 0 1\n10221 2 1.0 213 -213 0 0 0\n")
        plus, minus = rows(self.output("spectra", self.cell, "--df", "equilibrium", "--hadrons", table, "--decays", "--species=211,-211",
                                       "--pt", 0.1))
        self.assertAlmostEqual(float(plus["dN_2pipTdpTdy"]) / float(minus["dN_2pipTdpTdy"]), 1, delta=2e-4)

    def test_slips_in_a_table_are_named(self):
        table = PIONS + RHOS + KAONS
        sound = self.of_tables(table)
        for right, wrong, warning in (("rho+ 0.769", "rho+ 769.0", "looks like MeV"),
                                      ("rho+ 0.769", "rho+ 0.796", "do not mirror their antiparticle"),
                                      ("0.892 0.05 3", "0.892 0.05 1", "than their code says"),
                                      ("0.892 0.05 3 0 1", "0.892 0.05 3 0 -1", "than their code says"),
                                      ("1.0 311 211", "1.0 -311 211", "change the strangeness, such as K*+ -> anti-K0 pi+"),
                                      ("1 1\n213 2 1.0 211 111 0 0 0", "1 0", "no decay modes and are kept, first on line 4")):
            self.assertNotIn(warning, sound)
            self.assertIn(warning, self.of_tables(table.replace(right, wrong)))

    def test_the_ratios_of_smash_must_add_up(self):
        hadrons = "π 0.138 7.7e-9 - 111 211\nρ 0.776 0.149 - 113 213\n"
        self.assertNotIn("add up", self.of_tables(hadrons, "ρ\n1.0 1 π π\n"))
        self.assertIn("do not add up to 1", self.of_tables(hadrons, "ρ\n0.1 1 π π\n"))

    def test_an_orthonormal_unit_is_named(self):
        def of(unit, row=""):
            table = f"tau,x,y,eta,T,ux,uy,ueta{unit},dsigma_tau,dsigma_x,dsigma_y,dsigma_eta\n{row}5,0,0,0,0.15,0,0,0.03,100,0,0,0\n"
            return self.warnings("info", self.write("table.csv", table))
        self.assertIn("orthonormal", of(" [1]"))
        units = "fm,fm,fm,1,GeV,1,1,{},fm^3,fm^3,fm^3,fm^4\n"
        self.assertIn("orthonormal", of("", units.format("1")))
        self.assertNotIn("orthonormal", of(" [1/fm]") + of("") + of("", units.format("1/fm")))

    def test_an_impossible_mean_pt_is_reported(self):
        window = "observables", "--y-range=-.5:.5", "--pt-range", "1:5", "--species", 2212
        for bulk, command, least in ((-0.06, ("yields", "--species", 321), 0), (-0.02, window, 1)):
            cell = self.write("stressed.csv", HEADER + f"5,0,0,.15,.5,0,100,0,0,{bulk}\n")
            row, = rows(self.output(*command, cell, "--df", "grad14"))
            self.assertGreater(float(row.get("N") or row["dN_dy"]), 0)
            self.assertLess(float(row["mean_pT"]), least)
            self.assertIn("is negative", self.warnings(*command, cell, "--df", "grad14"))
            self.assertNotIn("is negative", self.warnings(*command, self.cell, "--df", "grad14"))
