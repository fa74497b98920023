"""Arrays in and out, errors, warnings, progress and interrupts."""
import contextlib
import io
import multiprocessing
import os
import pickle
import signal
import threading
import unittest
import warnings

import numpy as np

import through_python  # noqa: F401 (it finds the driver's support)
import particlize as pz
from particlize import frzout
from support import DENSE, FLAT, ROOT, WHOLE

HBARC = 0.1973269804
AT_REST = {"position": [1, 0, 0, 0], "dsigma": [1, 0, 0, 0], "flow": [0, 0, 0], "temperature": 0.15, "boost_invariant": False}


def assert_close(found, expected, **limits):
    np.testing.assert_allclose(found, expected, equal_nan=False, **limits)


def pion_yield(threads):
    return float(pz.yields(WHOLE, species=211, threads=threads)["dN_dy"][0])


class Quiet(unittest.TestCase):
    def setUp(self):
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", pz.ParticlizeWarning)


class Arrays(Quiet):
    def test_columns_of_a_file_give_its_spectra(self):
        cell = np.loadtxt(FLAT).T
        surface = pz.Surface(position=cell[:4].T, dsigma=cell[4:8].T, flow=cell[8:11].T, temperature=HBARC * cell[12], bulk=HBARC * cell[19],
                             shear=dict(zip(["xx", "xy", "xz", "yy", "yz"], HBARC * cell[14:19])), boost_invariant=True)
        self.assertEqual((len(surface), surface.info["boost_invariant"]), (306, True))
        for title, column in pz.spectra(FLAT, pt=[0.5, 2]).columns.items():
            assert_close(pz.spectra(surface, pt=[0.5, 2])[title], column, rtol=1e-5, atol=1e-6)

    def test_a_moving_cell_in_both_coordinates_is_its_formula(self):
        T, mass, tau, eta, u = 0.14, 0.938, 2.5, 0.4, np.array([np.sqrt(1.38), 0.3, -0.2, 0.5])
        normal = np.array([2, -0.3, 0.1, 0.4])
        p = np.array([np.sqrt(mass ** 2 + 1) * np.cosh(0.3), np.cos(1), np.sin(1), np.sqrt(mass ** 2 + 1) * np.sinh(0.3)])
        metric = np.diag([1, -1, -1, -1])
        projector = np.eye(4) - np.outer(u, metric @ u)
        shear = projector @ np.array([[0, 0, 0, 0], [0, 3, 1, -2], [0, 1, 1, 4], [0, -2, 4, -1]]) @ projector.T * 1e-3
        shear -= np.trace(metric @ shear) / 3 * (metric - np.outer(u, u))
        diffusion = projector @ [0, 1e-3, 2e-3, -3e-3]
        c = pz.coefficients(T=T, muB=0.2, muS=0.03, muQ=-0.02)
        energy, lower = p @ metric @ u, metric @ p
        f = 1 / (np.exp((energy - 0.18) / T) + 1)
        delta = c["c_pi"] * lower @ shear @ lower + (c["c_V"] + c["c_Q"] * energy) * diffusion @ lower - 2e-3 * (
            c["c_T"] * mass ** 2 + c["c_B"] * energy + c["c_E"] * energy ** 2)
        expected = 2 * p @ normal * f * (1 + (1 - f) * delta) / (2 * np.pi * HBARC) ** 3
        to_milne = np.array([[np.cosh(eta), 0, 0, -np.sinh(eta)], [0, 1, 0, 0], [0, 0, 1, 0], [-np.sinh(eta) / tau, 0, 0, np.cosh(eta) / tau]])
        for coordinates, position, M in (("cartesian", [tau * np.cosh(eta), 1, 2, tau * np.sinh(eta)], np.eye(4)),
                                         ("milne", [tau, 1, 2, eta], to_milne)):
            surface = pz.Surface(position=position, dsigma=normal @ np.linalg.inv(M), flow=(M @ u)[1:], temperature=T, muB=0.2, muS=0.03, muQ=-0.02,
                                 bulk=-2e-3, shear=M @ shear @ M.T, diffusion=M @ diffusion, boost_invariant=False,
                                 coordinates=coordinates)
            assert_close(pz.spectra(surface, species="p", pt=1, phi=1, y=0.3, df="grad14")["dN_pTdpTdphidy"], [expected], rtol=1e-4)

    def test_a_rotating_cell_polarizes_along_its_axis(self):
        omega, du = 0.02, np.zeros((3, 4))
        du[0, 3], du[2, 1] = omega, -omega  # u = omega y x r
        surface = pz.Surface(**AT_REST, coordinates="cartesian", du=du, dT=np.zeros(4))
        P = pz.polarization(surface, species=3122, pt=0, phi=0).at(pdg=3122)
        assert_close([P["vorticity_x"], P["vorticity_y"], P["vorticity_z"]], [0, omega * HBARC / (2 * 0.15), 0], rtol=1e-3, atol=1e-9)
        self.assertTrue(np.isnan(P["mu_y"]))
        with self.assertRaisesRegex(pz.InputError, "gradients=True"):
            pz.polarization(pz.Surface(**AT_REST))

    def test_bad_arrays_are_named(self):
        for change, message in (({"flow": [0, 0]}, "flow has the shape"), ({"temperature": 150}, "cell 1: the temperature"),
                                ({"flow": [0, np.nan, 0], "shear": dict.fromkeys(["xx", "xy", "xz", "yy", "yz"], 0)}, "flow velocity"),
                                ({"shear": {"xx": 0, "xy": 0, "yy": 0}}, "expected xx, xy, xz"), ({"du": np.zeros((3, 4))}, "go together"),
                                ({"bulk": np.ma.masked_all(1)}, "masked"), ({"bulk": True}, "real numbers"), ({"coordinates": "polar"}, "polar")):
            with self.assertRaisesRegex(pz.InputError, message):
                pz.Surface(**AT_REST | change)
        for change, message in (({"dsigma": [-1, 0, 0, 0]}, "negative"), ({"shear": np.diag([0, 1, 1, 1])}, "shear stress is far"),
                                ({"diffusion": [1, 0, 0, 0]}, "diffusion current is far"),
                                ({"position": [1, 0, 0, 0.5], "boost_invariant": True}, "1 cells have eta")):
            with self.assertWarnsRegex(pz.ParticlizeWarning, message):
                pz.Surface(**AT_REST | change)

    def test_arrays_get_the_checks_of_files(self):
        with self.assertRaisesRegex(pz.InputError, "not 1/fm.*check_units=False"):
            pz.Surface(**AT_REST | {"temperature": 0.76})
        three, none = {"position": [[1, 0, 0, 0]] * 3}, {"position": np.zeros((0, 4))}
        for change, message in (({"temperature": 0.76, "check_units": False}, "above 0.4 in 1 of 1"),
                                (three | {"temperature": [0.15, 0.76, 0.15]}, "above 0.4 in 1 of 3"), (none, "no cells")):
            with self.assertWarnsRegex(pz.ParticlizeWarning, message):
                surface = pz.Surface(**AT_REST | change)
            self.assertRegex(" ".join(pz.yields(surface, df="equilibrium").report["warnings"]), message)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            pz.spectra(WHOLE, species=["pi+", "p"], pt=1, decays=True)

    def test_an_empty_event_has_no_means_and_no_weight(self):
        empty = pz.observables(pz.read_surface(ROOT / "tests/data/cases/empty_event.dat", may_be_empty=True), species=211, y_range=(-1, 1))
        full = pz.observables(DENSE, species=211, y_range=(-1, 1))
        self.assertEqual(empty["N"], 0)
        self.assertTrue(np.isnan([empty["mean_pT"], empty["v2"]]).all())
        mean = pz.event_statistics([empty, full, full])
        assert_close([mean["N"], mean["mean_pT"], mean["v2_2"]], [full["N"] * 2 / 3, full["mean_pT"], np.hypot(full["v2"], full["v2_sin"])])
        self.assertEqual(mean.report["empty_events"], 1)

    def test_results_have_their_axes(self):
        result = pz.spectra(DENSE, species=np.array([2212, 211]), pt=[0.5, 1, 2], y=[0, 1, -1, 2])
        self.assertEqual((list(result.axes), result["v2"].shape), (["pdg", "y", "pT"], (2, 4, 3)))
        self.assertEqual(result.at(pT=2, pdg=211).at(y=1)["v2"], result["v2"][1, 1, 2])
        self.assertEqual(result.to_pandas().set_index(["pdg", "y", "pT"]).loc[(211, 1, 2), "v2"], result["v2"][1, 1, 2])
        self.assertEqual(pz.spectra(DENSE, pt=1)["v2"].shape, (3,))
        self.assertEqual(list(pz.spectra(DENSE, pt=np.float32([0.3, 1])).at(pT=0.3).to_pandas())[:3], ["pdg", "y", "pT"])
        for values in ({"pT": 1.5}, {"pdg": 321}, {"pt": 1}, {"y": np.nan}):
            with self.assertRaises(pz.InputError):
                result.at(**values)


class Messages(Quiet):
    def test_errors_are_exceptions(self):
        for error, message, keywords in (
                (pz.InputError, "unknown model", {"df": "best"}), (pz.InputError, "`exact_shear` needs `df` grad14", {"exact_shear": True}),
                (pz.InputError, "pT = nan", {"pt": [np.nan]}), (pz.InputError, "pt has the shape", {"pt": []}),
                (pz.InputError, "empty", {"species": []}),
                (pz.InputError, "unknown choice", {"after": "all"}), (pz.InputError, "`phi`", {"phi": 0, "decays": True}),
                (pz.ModelError, "cell", {"on_breakdown": "fail"}), (TypeError, "tolerence", {"tolerence": 1}),
                (TypeError, "whole PDG", {"species": [211.5]}),
                (TypeError, "bulk takes True or False", {"bulk": -0.005}), (TypeError, "mu takes True", {"mu": np.array([0.2])}),
                (TypeError, "no switch", {"tolerance": True}), (pz.InputError, "real numbers", {"y": True}),
                (TypeError, "decays takes", {"decays": 1}),
                (TypeError, "harmonics=2.5", {"harmonics": 2.5}), (TypeError, "beside gas", {"gas": pz.Gas(), "decays": True})):
            with self.assertRaisesRegex(error, message):
                pz.spectra(FLAT, **keywords)
        with self.assertRaisesRegex(pz.InputError, "cannot open"):
            pz.read_surface(os.fsdecode(b"missing\xff.dat"))

    def test_a_nul_in_a_path_is_named(self):
        path = f"{FLAT}\0.gz"
        for call in (lambda: pz.read_surface(path), lambda: pz.Gas(path), lambda: pz.Gas("urqmd\0"), lambda: pz.Gas(decays=path),
                     lambda: pz.yields(FLAT, species="@" + path)):
            with self.assertRaisesRegex(pz.InputError, "NUL"):
                call()

    def test_results_can_be_pickled_and_the_rest_says_that_it_cannot(self):
        result = pz.yields(FLAT)
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
            assert_close(pickle.loads(pickle.dumps(result, protocol))["dN_dy"], result["dN_dy"])
            for held in (pz.Gas(), pz.read_surface(FLAT), pz.Sampler(FLAT), frzout.HRG(0.15, "id"), frzout.Surface([1, 0, 0], [1, 0, 0], [0, 0])):
                with self.assertRaisesRegex(TypeError, "cannot pickle"):
                    pickle.dumps(held, protocol)

    def test_warnings_point_at_the_caller(self):
        with self.assertWarnsRegex(pz.ParticlizeWarning, "negative") as caught:
            result = pz.spectra(FLAT, df="grad14", pt=[5])
        self.assertEqual(caught.filename, __file__)
        self.assertIn(str(caught.warning), result.report["warnings"])


class LongCalls(Quiet):
    ENDLESS = {"df": "grad14", "regulate": True, "species": "all", "tolerance": 1e-6}  # minutes

    def test_another_thread_runs_and_ctrl_c_interrupts(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))  # a background job ignores it
        for work in (lambda show: pz.spectra(WHOLE, progress=show, **self.ENDLESS),
                     lambda show: pz.sample(FLAT, seed=1, events=10 ** 12, species=3334, progress=show)):
            has_begun = threading.Event()
            other = threading.Thread(target=lambda: has_begun.wait() and os.kill(os.getpid(), signal.SIGINT))
            other.start()
            with self.assertRaises(KeyboardInterrupt):
                work(lambda fraction: has_begun.set())
            other.join()

    def test_a_forked_child_works_after_a_threaded_call(self):
        expected = pion_yield(2)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            self.assertEqual(pool.map_async(pion_yield, [2, 0, 1]).get(timeout=300), [expected] * 3)

    def test_progress_is_shown_and_may_raise(self):
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            pz.yields(FLAT, progress=True)
        self.assertRegex(shown.getvalue(), r"\[[#.]{30}\] +\d+%")
        with self.assertRaises(ZeroDivisionError):
            pz.yields(FLAT, progress=lambda fraction: 1 / 0)
