#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/window.hpp"
#include "particlize/hadrons/pdg_code.hpp"

namespace particlize {

/// The species that a window sums. Each counts once, even if it is named twice.
struct SpeciesGroup {
  std::vector<int> codes{};  ///< PDG codes
  bool charged = false;      ///< and all charged hadrons
  bool all = false;          ///< and all hadrons

  /// The charge is in units of e. Nuclei count as hadrons, and leptons and photons do not.
  [[nodiscard]] bool contains(int pdg, int charge) const {
    return ((all || (charged && charge != 0)) && detail::is_hadron_or_nucleus(pdg)) ||
           std::count(codes.begin(), codes.end(), pdg) > 0;
  }

  friend bool operator==(const SpeciesGroup& a, const SpeciesGroup& b) {
    return a.charged == b.charged && a.all == b.all &&
           std::is_permutation(a.codes.begin(), a.codes.end(), b.codes.begin(), b.codes.end());
  }
};

/// A window of an analysis. Its name says which observables it enters; see docs/analysis.md.
struct NamedWindow {
  std::string name;
  SpeciesGroup species;
  Window window;

  friend bool operator==(const NamedWindow& a, const NamedWindow& b) {
    return a.name == b.name && a.species == b.species && a.window == b.window;
  }
};

/// Those of ALICE's Pb+Pb measurements that Bayesian studies use: centrality, flow, fluctuation, gap, mirror
/// and energy; and pi+, K+ and p, each with four bins in pT such as "pi+_0.2:0.5".
inline std::vector<NamedWindow> default_windows() {
  const SpeciesGroup charged{{}, /*charged=*/true};
  const SpeciesGroup with_photons{{22}, /*charged=*/false, /*all=*/true};
  std::vector<NamedWindow> windows{{"centrality", charged, Window::in_pseudorapidity(0.5)},
                                   {"flow", charged, Window::in_pseudorapidity(0.8, 0.2, 5)},
                                   {"fluctuation", charged, Window::in_pseudorapidity(0.8, 0.15, 2)},
                                   {"gap", charged, {Longitudinal::pseudorapidity, 0.5, 0.8, 0.2, 5}},
                                   {"mirror", charged, {Longitudinal::pseudorapidity, -0.8, -0.5, 0.2, 5}},
                                   {"energy", with_photons, Window::in_pseudorapidity(0.6)}};
  const std::vector<double> edges{0.2, 0.5, 1, 2, 3};  // GeV
  for (const auto& [name, pdg] : {std::pair("pi+", 211), std::pair("K+", 321), std::pair("p", 2212)}) {
    windows.push_back({name, {{pdg}}, Window::in_rapidity(0.5)});
    for (std::size_t i = 1; i < edges.size(); ++i)
      windows.push_back({text(name, "_", edges[i - 1], ":", edges[i]),
                         {{pdg}},
                         Window::in_rapidity(0.5, edges[i - 1], edges[i])});
  }
  return windows;
}

/// The place of the window with this name, or the number of windows if there is none.
inline std::size_t place_of(const std::vector<NamedWindow>& windows, const std::string& name) {
  return static_cast<std::size_t>(
      std::find_if(windows.begin(), windows.end(), [&](const NamedWindow& w) { return w.name == name; }) -
      windows.begin());
}

namespace detail {

/// Whether the window is one of the six that have their own observables, and so is no species and no bin.
inline bool has_role(const NamedWindow& window) {
  const auto roles = {"centrality", "flow", "fluctuation", "gap", "mirror", "energy"};
  return std::count(roles.begin(), roles.end(), window.name) > 0;
}

/// A window "h_..." is a bin of the species h, if there is one. Returns the place of that h.
inline std::optional<std::size_t> species_of_bin(const std::vector<NamedWindow>& windows, std::size_t w) {
  const std::string& name = windows[w].name;
  for (std::size_t end = name.find('_'); end != std::string::npos; end = name.find('_', end + 1)) {
    const std::size_t h = place_of(windows, name.substr(0, end));
    if (h < windows.size() && !has_role(windows[h])) return h;
  }
  return std::nullopt;
}

}  // namespace detail

/// One for each window whose observables would not be what their names say.
inline std::vector<std::string> window_warnings(const std::vector<NamedWindow>& windows) {
  std::vector<std::string> warnings;
  for (std::size_t w = 0; w < windows.size(); ++w) {
    const NamedWindow& each = windows[w];
    const auto warn = [&](const std::string& what) { warnings.push_back("the window " + each.name + what); };
    const Window& own = each.window;
    const bool is_eta = own.longitudinal == Longitudinal::pseudorapidity;
    if (const auto h = detail::species_of_bin(windows, w)) {
      const Window& whole = windows[*h].window;
      if (!(each.species == windows[*h].species) || own.longitudinal != whole.longitudinal ||
          own.from < whole.from || own.to > whole.to || own.pt_from < whole.pt_from ||
          own.pt_to > whole.pt_to)
        warn(" is by its name a bin of " + windows[*h].name +
             ", but has other species or reaches beyond it; rename it");
    } else if (!detail::has_role(each) && is_eta) {
      warn(" is cut in eta, so its dN_dy is per unit of eta");
    }
    if ((each.name == "centrality" || each.name == "energy") && !is_eta)
      warn(" is cut in y, so its yield or energy is per unit of y, and not of eta");
    if (each.name == "energy" && each.species.all && !each.species.contains(22, 0))
      warn(
          " lacks the photons, which carry the energy of decayed pi0 and eta; its species may be \"all "
          "gamma\"");
  }
  return warnings;
}

/// Throws InputError for no window, one that is empty or has no species, a name that is there twice, or a
/// name that a table could not hold.
inline void check(const std::vector<NamedWindow>& windows) {
  if (windows.empty()) throw InputError("there is no window");
  for (std::size_t w = 0; w < windows.size(); ++w) {
    const NamedWindow& each = windows[w];
    const auto breaks_a_table = [](char c) {
      return static_cast<unsigned char>(c) <= ' ' || c == ',' || c == ';' || c == '"' || c == '#';
    };
    if (each.name.empty() || std::any_of(each.name.begin(), each.name.end(), breaks_a_table))
      throw InputError(text("the name of window ", w + 1, " is empty, or has a blank or one of , ; \" #"));
    with_context([&] { return "the window " + each.name; },
                 [&] {
                   if (place_of(windows, each.name) != w) throw InputError("it is there twice");
                   if (each.species == SpeciesGroup()) throw InputError("it has no species");
                   check(each.window);
                 });
  }
}

}  // namespace particlize
