#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/decays/detail/tiling.hpp"

namespace particlize::detail {

/// The thermal spectra of the parents from one group of cells, as functions of pT and y. Each starts coarse,
/// and is mended where the final spectra need it.
class ParentTable {
 public:
  ParentTable(const Emission& emission, std::vector<Hadron> species, double tolerance)
      : emission_(emission), shape_(emission, species), species_(std::move(species)), tolerance_(tolerance) {
    // It ends beyond the peaks of all cells, so that what lies above can be judged from its end.
    constexpr double e_folds = 3;
    tilings_.resize(species_.size(),
                    Tiling(tolerance, shape_.last_pt(e_folds), !emission.is_boost_invariant()));
  }

  /// It stays in its place.
  [[nodiscard]] Tiling& tiling(std::size_t species) { return tilings_[species]; }

  /// The largest level of any parent.
  [[nodiscard]] double peak_level() const { return peak_level_; }

  /// Makes the table reach over these rapidities. It may end beyond all cells, where the spectra fall.
  void cover(double from, double to) {
    constexpr double margin = 1;  // a safeguard: several thermal widths
    for (Tiling& tiling : tilings_)
      tiling.cover(std::clamp(shape_.lowest_rapidity() - margin, from, to),
                   std::clamp(shape_.highest_rapidity() + margin, from, to));
  }

  /// Computes the patches that lack their fits. Those of different parents that are alike go together.
  void fill() {
    std::map<Place, std::vector<std::pair<std::size_t, Patch*>>> wanted;
    std::size_t count = 0;
    for (std::size_t s = 0; s < species_.size(); ++s) {
      Tiling& tiling = tilings_[s];
      if (std::all_of(tiling.patches.begin(), tiling.patches.end(), [](const Patch& p) { return p.fit; })) {
        count += tiling.patches.size();
        continue;
      }
      uncover_peaks(tiling);
      tiling.sort_into_slabs();
      count += tiling.patches.size();
      for (Patch& patch : tiling.patches) {
        if (!patch.fit) wanted[place_of(patch)].emplace_back(s, &patch);
      }
    }
    if (count > most_patches) give_up();
    for (const auto& entry : wanted) compute(entry.second);
  }

 private:
  /// These bound the work and the memory; with four harmonics a patch takes up to 16 kB.
  static constexpr std::size_t most_patches = 150000;
  static constexpr std::size_t most_of_a_parent = 4000;
  static constexpr double finest_tolerance = 1e-12;

  using Place = std::tuple<double, double, double, double, double>;
  static Place place_of(const Patch& p) { return {p.from, p.to, p.y_from, p.y_to, p.tolerance}; }

  void uncover_peaks(Tiling& tiling) {
    for (std::size_t i = 0; i < tiling.patches.size();) {
      if (tiling.patches.size() > most_of_a_parent) give_up();
      const Patch& p = tiling.patches[i];
      const auto [known, is_new] = hidden_peaks_.try_emplace(place_of(p));
      if (is_new)
        known->second = shape_.hidden_peak(
            {Patch::pt_of(p.from), Patch::pt_of(p.to), p.y_from, p.y_to, Patch::pt_unit}, tolerance_);
      known->second ? tiling.halve(i, *known->second) : void(++i);
    }
  }

  void compute(const std::vector<std::pair<std::size_t, Patch*>>& alike) {
    const Patch& first = *alike[0].second;
    if (first.tolerance < finest_tolerance) give_up();
    const int rows = emission_.is_boost_invariant() ? 1 : rapidity_nodes;
    const Lanes u = PanelRule::rule().nodes_in(first.from, first.to);
    const Lanes pt = Lanes::generate([&](int i) { return Patch::pt_of(u[i]); });
    const RapidityRule::Values y = RapidityRule::rule().nodes_in(first.y_from, first.y_to);
    constexpr double loosest = 0.1;
    const double tolerance = min(first.tolerance, loosest);
    Query query{{},
                {{}, {y.values, y.values + rows}, {pt.values, pt.values + panel_size}},
                Longitudinal::rapidity,
                tolerance};
    for (const auto& entry : alike) query.species.push_back(species_[entry.first]);
    const std::vector<Harmonics> values = with_context([] { return std::string("the parents' spectra"); },
                                                       [&] { return emission_.spectra(query); });
    for (std::size_t s = 0; s < alike.size(); ++s) {
      Patch& patch = *alike[s].second;
      patch.pt = pt;
      patch.fit.emplace(&values[s * rows * panel_size], rows, tolerance);
      peak_level_ = max(peak_level_, patch.fit->levels(patch.polynomials(y[rows / 2])).largest());
    }
  }

  [[noreturn]] void give_up() const {
    throw ConvergenceError(text(
        "the parents' spectra have too fine a structure for the tolerance ", emission_.options().tolerance,
        ", as from kinks or from cells near breakdown; loosen it, or sample the decays"));
  }

  Emission emission_;
  SourceShape shape_;
  std::vector<Hadron> species_;
  double tolerance_;
  double peak_level_ = -infinity;
  std::vector<Tiling> tilings_;
  std::map<Place, std::optional<Flaw>> hidden_peaks_;
};

}  // namespace particlize::detail
