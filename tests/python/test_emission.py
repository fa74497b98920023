"""An Emission answers as the one-line functions do."""
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from test_interface import AT_REST, Quiet, assert_close
import particlize as pz
from support import DENSE, FLAT, VORTICAL


class Emissions(Quiet):
    def assert_same(self, found, expected):
        self.assertEqual(list(found.columns), list(expected.columns))
        for title, column in expected.columns.items():
            assert_close(found[title], column, rtol=2e-4, atol=2e-4 * title.startswith("v"))

    def test_thermal_and_final_results(self):
        gas, options = pz.HadronGas(drop="rho0"), {"df": "grad14", "bulk": False, "harmonics": 2}
        thermal = pz.CooperFrye(gas, FLAT, **options)
        final = pz.FeedDown(gas, after="weak", stable="K0S")(thermal)
        self.assertEqual((thermal.is_after_decays, final.is_after_decays, type(final)), (False, True, pz.Emission))
        for emission, same in ((thermal, options | {"gas": gas}), (final, options | {"drop": "rho0", "after": "weak", "stable": "K0S"})):
            self.assert_same(emission.spectra("pi+,p", [0.5, 2]), pz.spectra(FLAT, species="pi+,p", pt=[0.5, 2], **same))
            self.assert_same(emission.yields([211], [0, 1]), pz.yields(FLAT, species=211, y=[0, 1], **same))
            self.assert_same(emission.pseudorapidity_yields("p", 1), pz.yields(FLAT, species="p", y=1, pseudorapidity=True, **same))
            self.assert_same(emission.total_yields("charged"), pz.yields(FLAT, species="charged", total=True, **same))
            self.assert_same(pz.observables(emission, y_range=(0, 1)), pz.observables(FLAT, y_range=(0, 1), **same))
            np.testing.assert_array_equal(pz.Sampler(emission, seed=1).event(0), pz.sample(FLAT, seed=1, **same))
        self.assert_same(thermal.invariant_spectra("p", 1, [0, 1]), pz.spectra(FLAT, species="p", pt=1, phi=[0, 1], gas=gas, **options))
        self.assert_same(pz.conservation(thermal), pz.conservation(FLAT, gas=gas, tolerance=1e-4, **options))

    def test_polarization_has_the_model_of_the_emission(self):
        thermal = pz.CooperFrye(pz.Gas(), pz.read_surface(VORTICAL, gradients=True), df="ptm")
        found, expected = pz.polarization(thermal, pt=1, phi=0.8), pz.polarization(VORTICAL, pt=1, phi=0.8, df="ptm")
        assert_close(found["vorticity_y"], expected["vorticity_y"], rtol=1e-12)

    def test_threads_may_share_one(self):
        thermal = pz.CooperFrye(pz.Gas(), DENSE, progress=lambda fraction: None)
        with ThreadPoolExecutor(3) as pool:
            for found in pool.map(lambda _: thermal.yields("p"), range(6)):
                self.assert_same(found, pz.yields(DENSE, species="p"))

    def test_misuse(self):
        gas = pz.Gas()
        thermal = pz.CooperFrye(gas, pz.Surface(**AT_REST))
        final = pz.FeedDown(gas)(thermal)
        for error, said, call in ((TypeError, "df cannot be given", lambda: pz.yields(thermal, df="ptb")),
                                  (TypeError, "cannot pickle", lambda: pickle.dumps(thermal)),
                                  (pz.InputError, "without decays", lambda: pz.CooperFrye(pz.Gas(after="weak"), FLAT)),
                                  (pz.InputError, "another gas", lambda: pz.FeedDown(pz.Gas(widths=True))(thermal)),
                                  (pz.InputError, "needs the thermal", lambda: pz.FeedDown(gas)(final)),
                                  (pz.InputError, "needs the thermal", lambda: pz.conservation(final))):
            with self.assertRaisesRegex(error, said):
                call()

    def test_orthonormal_components(self):
        place, cosh, sinh = {"position": [2, 0, 0, 0.5]}, np.cosh(0.5), np.sinh(0.5)
        u = np.array([np.sqrt(1.36), 0.6])
        milne = pz.Surface(**AT_REST | place | {"flow": [0, 0, 0.3], "dsigma": [1, 0, 0, 0.4]})
        scaled = pz.Surface(**AT_REST | place | {"flow": [0, 0, 0.6], "dsigma": [1, 0, 0, 0.2]}, coordinates="orthonormal")
        lab = pz.Surface(**AT_REST | place | {"flow": [0, 0, u @ [sinh, cosh]], "dsigma": [cosh - 0.2 * sinh, 0, 0, 0.2 * cosh - sinh]},
                         coordinates="lab")
        for surface in (scaled, lab):
            self.assert_same(pz.spectra(surface, pt=1, y=[0.5, 1.5]), pz.spectra(milne, pt=1, y=[0.5, 1.5]))
