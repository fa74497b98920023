#pragma once

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "particlize/hadrons/detail/long_lived.hpp"
#include "particlize/observables/event_row.hpp"

// SmoothTally: all windows of an analysis are one question to the emission, so that they share the passes
// over the cells. See "From surfaces" in docs/analysis.md.
namespace particlize {
namespace detail {

/// The PDG codes of a group among what an emission has, rising.
inline std::vector<int> codes_in(const SpeciesGroup& group, const HadronList& hadrons, bool is_after_decays) {
  std::set<int> codes(group.codes.begin(), group.codes.end());
  if (!is_after_decays && !hadrons.contains(photon)) codes.erase(photon);
  for (const Hadron& hadron : hadrons) {
    if (group.contains(hadron.pdg, hadron.charge)) codes.insert(hadron.pdg);
  }
  // Where the K0 is left, the K0S and the K0L are the same particles under other names.
  const auto is_alias = [&](int pdg) { return codes.count(pdg) != 0 && !hadrons.contains(pdg); };
  const auto is_left = [&](int pdg) { return codes.count(pdg) != 0 && hadrons.contains(pdg); };
  if ((is_alias(short_kaon) || is_alias(long_kaon)) && (is_left(neutral_kaon) || is_left(-neutral_kaon)))
    throw InputError("it would count neutral kaons twice: as K0, and as K0S or K0L");
  if (codes.empty()) throw InputError("the emission has none of its species");
  return {codes.begin(), codes.end()};
}

}  // namespace detail

PARTICLIZE_INLINE SmoothTally::SmoothTally(std::vector<NamedWindow> windows)
    : windows_(std::move(windows)), sums_(windows_.size()) {
  check(windows_);
}

PARTICLIZE_INLINE void SmoothTally::add(const Emission& emission) {
  if (emission.options().harmonics < analysis_harmonics)
    throw InputError(text("an analysis needs Options::harmonics of at least ", analysis_harmonics));
  const HadronList hadrons = emission.hadrons();
  detail::WindowTotals question;
  for (const NamedWindow& each : windows_) {
    with_context([&] { return "the window " + each.name; },
                 [&] {
                   question.add(detail::codes_in(each.species, hadrons, emission.is_after_decays()),
                                each.window);
                 });
  }
  const Observables totals = detail::totals_in(emission, question);
  report_ += totals.report();
  for (std::size_t w = 0; w < sums_.size(); ++w) sums_[w].add(totals.values()[w]);
}

PARTICLIZE_INLINE EventRow SmoothTally::row() const {
  EventRow row;
  for (const WindowYield& sum : sums_) {
    WindowRow& window = row.windows.emplace_back(WindowRow{sum.value(), sum.pt_sum, sum.transverse_energy});
    for (std::size_t n = 2; !sum.sums.empty() && n <= analysis_harmonics; ++n)
      window.flow.at(n - 1) = {sum.sums[2 * n - 1], sum.sums[2 * n]};
  }
  return row;
}

PARTICLIZE_INLINE double SmoothTally::relative_error() const {
  double largest = 0;
  for (const WindowYield& sum : sums_) largest = max(largest, sum.relative_error());
  return largest;
}

}  // namespace particlize
