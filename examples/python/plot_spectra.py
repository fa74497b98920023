"""Draws the spectra and v2 after decays: plot_spectra.py SURFACE PICTURE"""
import sys

import matplotlib.pyplot as plt
import numpy as np

import particlize as pz

surface = pz.read_surface(sys.argv[1])
names = {211: r"$\pi^+$", 321: "$K^+$", 2212: "$p$"}
pt = np.linspace(0.05, 3, 60)
final = pz.spectra(surface, species=list(names), pt=pt, df="ptm", decays=True)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
for pdg, name in names.items():
    left.semilogy(pt, final.at(pdg=pdg)["dN_2pipTdpTdy"], label=name)
    right.plot(pt, final.at(pdg=pdg)["v2"])
left.set(xlabel="$p_T$ [GeV]", ylabel=r"$dN/(2\pi p_T dp_T dy)$ [GeV$^{-2}$]")
right.set(xlabel="$p_T$ [GeV]", ylabel="$v_2$")
left.legend(title="PTM, after decays")
figure.savefig(sys.argv[2], dpi=110)
