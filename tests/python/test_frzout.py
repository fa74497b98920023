"""particlize.frzout against closed forms."""
import multiprocessing
import unittest
import warnings

import numpy as np

import particlize as pz
from particlize import frzout

HBARC = 0.1973269804
METRIC = np.diag([1, -1, -1, -1])
BOX = frzout.Surface([0, 0, 0, 0], [300, 0, 0, 0], [0, 0, 0])
UNSEEDED = frzout.HRG(0.15, "id")


def next_event(_):
    return frzout.sample(BOX, UNSEEDED).tobytes()


def moment(T, integrand, scale=1):
    """Of pions, kaons and protons with momenta scaled by a factor, by the trapezoid rule."""
    p = np.linspace(0, 8, 8001)[1:]
    return sum(2 * g * np.sum(p ** 2 * integrand(scale * p, np.hypot(m, scale * p)) / (np.exp(np.hypot(m, p) / T) + sign)) * p[0]
               for m, g, sign in ((0.13957061, 1, -1), (0.493677, 1, -1), (0.938272081, 2, 1))) / (2 * np.pi ** 2 * HBARC ** 3)


def energy(T, scale=1):
    return moment(T, lambda p, E: E, scale)


def pressure(T, scale=1):
    return moment(T, lambda p, E: p ** 2 / (3 * E), scale)


class Gas(unittest.TestCase):
    def test_thermodynamics(self):
        T, h = 0.15, 1e-6
        gas = frzout.HRG(T, "id")
        n, e, P = moment(T, lambda p, E: 1), energy(T), pressure(T)
        cs2 = (pressure(T + h) - pressure(T - h)) / (energy(T + h) - energy(T - h))
        shear = T * (moment(T + h, lambda p, E: p ** 4 / E ** 3) - moment(T - h, lambda p, E: p ** 4 / E ** 3)) / (30 * h)  # f fbar E = T^2 df/dT
        np.testing.assert_allclose(
            [gas.density(), gas.energy_density(), gas.pressure(), gas.entropy_density(), gas.mean_momentum(), gas.cs2(),
             gas.eta_over_tau(), gas.zeta_over_tau()],
            [n, e, P, (e + P) / T, moment(T, lambda p, E: p) / n, cs2, shear, 5 * shear / 3 - cs2 * (e + P)], rtol=1e-7, equal_nan=False)

    def test_bulk_scale_factors(self):
        gas = frzout.HRG(0.15, "id")
        for scale in (0.5, 1.4, 2.9):
            z = energy(0.15) / energy(0.15, scale)
            np.testing.assert_allclose(gas.bulk_scale_factors(z * pressure(0.15, scale) - pressure(0.15)), (z, scale), rtol=1e-7, equal_nan=False)
        least, most = gas.Pi_lim()
        self.assertEqual((least, gas.bulk_scale_factors(least)[1], gas.bulk_scale_factors(0)), (-gas.pressure(), 0, (1, 1)))
        self.assertAlmostEqual(most, energy(0.15) / energy(0.15, 3) * pressure(0.15, 3) - pressure(0.15), delta=1e-9)
        with self.assertWarnsRegex(pz.ParticlizeWarning, "beyond Pi_lim"):
            self.assertEqual(gas.bulk_scale_factors(2 * most)[1], 3)

    def test_the_gases_are_those_of_frzout(self):
        """Its energy densities at 150 MeV, from its commit e953a4f; it has a fixed rule for the masses."""
        for species, widths, size, expected, limit in (
                ("all", False, 348, 0.24974778692, 1e-7), ("all", True, 348, 0.26393787102, 3e-6),
                ("urqmd", False, 293, 0.24252563943, 1e-7), ("urqmd", True, 293, 0.25236541033, 3e-6)):
            gas = frzout.HRG(0.15, species, widths)
            self.assertEqual(len(gas), size)
            self.assertLess(abs(gas.energy_density() / expected - 1), limit)

    def test_bad_arguments(self):
        for arguments in ((150,), (np.nan,), (0.15, [-211]), (0.15, []), (0.15, [211, 211]), (0.15, "pdg")):
            with self.assertRaises(ValueError):
                frzout.HRG(*arguments)


class Events(unittest.TestCase):
    def test_a_viscous_cell_emits_its_stress_tensor(self):
        gas = frzout.HRG(0.15, frzout.species.urqmd, seed=1)
        e, P, v = gas.energy_density(), gas.pressure(), np.array([0.3, -0.2, 0.4])
        for size in (2, 3):
            u = np.array([1, *v[:size], 0][:4]) / np.sqrt(1 - v[:size] @ v[:size])
            boost = np.block([[u[:1, None], u[None, 1:]], [u[1:, None], np.eye(3) + np.outer(u[1:], u[1:]) / (1 + u[0])]])
            at_rest = 0.1 * P * np.array([[0, 0, 0, 0], [0, 1, 1.5, -size + 2], [0, 1.5, -2, size - 2], [0, -size + 2, size - 2, 1]])
            shear = boost @ at_rest @ boost
            pi = {name: shear[1 + "xyz".index(name[0]), 1 + "xyz".index(name[1])] for name in ("xx", "xy", "yy", "xz", "yz")[:2 * size - 1]}
            volume = 3e6
            surface = frzout.Surface([2, 1, -1, 0][:size + 1], (METRIC @ u)[:size + 1] * volume / (6 if size == 2 else 1), v[:size], pi=pi,
                                     Pi=-0.2 * P, ymax=1.5 if size == 2 else None)
            self.assertAlmostEqual(surface.volume / volume, 1, delta=1e-12)
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                hadrons = frzout.sample(surface, gas)
            x, p = hadrons["x"].T, hadrons["p"].T.copy()
            if size == 2:  # back to eta = 0
                self.assertAlmostEqual(abs(np.arctanh(p[3] / p[0])).max(), 1.5, delta=1e-3)
                p[0], p[3] = np.array([x[0] * p[0] - x[3] * p[3], x[0] * p[3] - x[3] * p[0]]) / np.sqrt(x[0] ** 2 - x[3] ** 2)
            p = METRIC @ boost @ METRIC @ p
            found = (p / p[0]) @ p.T / volume
            np.testing.assert_allclose(found[1:, 1:], 0.8 * P * np.eye(3) + at_rest[1:, 1:], atol=0.02 * P, equal_nan=False)  # up to pi^2
            self.assertAlmostEqual(found[0, 0] / e, 1, delta=0.01)

    def test_layout_and_a_cell_outside_the_light_cone(self):
        hadrons = frzout.sample(frzout.Surface([0.5, 1, 2, -3], [300, 0, 0, 0], [0, 0, 0]), UNSEEDED)
        self.assertEqual(hadrons.dtype, np.dtype([("ID", "i4"), ("x", "f8", 4), ("p", "f8", 4)], align=True))
        self.assertLess(abs(hadrons["x"] - [0.5, 1, 2, -3]).max(), 1)  # they are spread over the cell

    def test_the_f500_decays_by_isospin(self):
        gas = frzout.HRG(0.15, [9000221], decay_f500=True, seed=2)
        codes = frzout.sample(frzout.Surface([1, 0, 0], [3e4 / gas.density(), 0, 0], [0, 0]), gas)["ID"]
        np.testing.assert_allclose([np.sum(codes == code) for code in (211, -211, 111)], 2e4, rtol=0.04)
        self.assertEqual(set(codes), {211, -211, 111})

    def test_a_seed_repeats_a_program_and_never_an_event(self):
        def program(seed, df="ptb"):
            gas = frzout.HRG(0.15, "id", seed=seed, df=df)
            surfaces = [frzout.Surface([1, 0, 0], [300, 0, 0], [0, 0], Pi=-0.0005) for _ in range(2)]
            return [frzout.sample(surface, gas).tobytes() for surface in surfaces * 2]
        self.assertEqual(program(0), program(0))
        self.assertEqual(len({*program(0), *program(1), *program(0, "grad14"), *program(None), *program(None)}), 20)

    def test_new_gases_with_one_seed_give_independent_surfaces(self):
        volumes = 3000 + 1e-3 * np.arange(40)
        counts = [frzout.sample(frzout.Surface([1, 0, 0], [volume, 0, 0], [0, 0]), frzout.HRG(0.15, "id", seed=1)).size for volume in volumes]
        self.assertTrue(0.4 < np.var(counts) / np.mean(counts) < 2, counts)

    def test_a_large_bulk_pressure_is_held_as_in_frzout(self):
        gas = frzout.HRG(0.15, "id", seed=1)
        limit = gas.Pi_lim()[1]
        with self.assertWarnsRegex(pz.ParticlizeWarning, "in 1 cells Pi is above"):
            count = frzout.sample(frzout.Surface([1, 0, 0], [3e5, 0, 0], [0, 0], Pi=1.2 * limit), gas).size
        self.assertAlmostEqual(count / (3e5 * gas.density()), energy(0.15) / energy(0.15, 3), delta=0.02)

    def test_forked_processes_do_not_repeat_each_other(self):
        next_event(0)
        with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
            self.assertEqual(len(set(pool.map(next_event, range(4), chunksize=1))), 4)

    def test_bad_surfaces(self):
        for arguments, message in ((([1, 0], [1, 0], 0), "dimensions"), (([1, 0, 0], [1, 0, 0], [1, 0]), "velocity"),
                                   (([0, 0, 0], [1, 0, 0], [0, 0]), "tau"), (([1, 0, 0], [1, 0, 0], [0, 0], None, [0, 0]), "Pi")):
            with self.assertRaisesRegex(ValueError, message):
                frzout.Surface(*arguments)
