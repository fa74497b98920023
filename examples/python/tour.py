"""The listings of the manual. Run it from the project's root."""
import numpy as np

import particlize as pz
from particlize import frzout

spectra = pz.spectra("examples/data/vah_coarse.dat", species=["pi+", "p"], pt=[0.5, 1, 2], df="ptm", decays=True)
print(spectra.at(pdg=211)["v2"])
print(spectra.to_pandas())

gas = pz.HadronGas("urqmd")
feed_down = pz.FeedDown(gas)  # once, for all surfaces
thermal = pz.CooperFrye(gas, pz.read_surface("examples/data/vah_coarse.dat"), df="ptm")
final = feed_down(thermal)
print(final.spectra(["pi+", "p"], pt=[0.5, 1, 2]).at(pdg=211)["v2"])
charged = pz.observables(final, species="charged", total=True, eta_range=(-0.5, 0.5))
print(charged["N"], pz.conservation(thermal)["energy_emitted"])

sampler = pz.Sampler(final, seed=1, rapidity=0.5)
hadrons = sampler.events(100)
pions = hadrons[hadrons["pdg"] == 211]
print(len(pions) / 100, np.hypot(pions["px"], pions["py"]).mean())

phi = np.linspace(0, 2 * np.pi, 60, endpoint=False)
tau, radius, zero = np.full(60, 10.0), 6, np.zeros(60)
ring = pz.Surface(position=np.column_stack([tau, radius * np.cos(phi), radius * np.sin(phi), zero]),
                  dsigma=np.column_stack([tau * np.pi * radius ** 2 / 60, zero, zero, zero]),  # lower index, with tau
                  flow=np.column_stack([0.8 * np.cos(phi), 0.7 * np.sin(phi), zero]),  # u^x, u^y, u^eta
                  temperature=0.15, bulk=-0.002, shear={"xx": 0.003, "xy": 0, "yy": 0.002}, boost_invariant=True)
print(pz.yields(ring, species="p")["dN_dy"])

hydro_events = (pz.Surface(position=[10, 0, 0, 0], dsigma=[size, 0, 0, 0], flow=[0.5, 0, 0], temperature=0.15, boost_invariant=True)
                for size in range(100, 900, 100))
table = pz.analyze(hydro_events, centrality=[0, 50, 100], decays=True)
print(table.pivot(index="observable", columns="class_from", values="value").loc["dNch_deta"])

hrg = frzout.HRG(0.15, species="urqmd", res_width=True, df="ptm", seed=1)
cells = frzout.Surface(x=[[10, 0, 0]], sigma=[[100, 0, 0]], v=[[0.3, 0]], Pi=[-0.002], ymax=2)
particles = frzout.sample(cells, hrg)
print(hrg.energy_density(), particles["ID"], particles["p"])
