#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "particlize/core/units.hpp"
#include "particlize/decays/detail/channels/sound_channels.hpp"
#include "particlize/decays/widths.hpp"

// The definitions of decays/widths.hpp, which give resonances their line shapes (distributions of the mass).
// A line shape starts at the resonance's threshold: the least sum, over its channels, of the daughters' own
// least masses. A daughter may be a resonance too, so the thresholds are found recursively, from the
// daughters up. See "The line shape" in docs/widths.md.
namespace particlize {
namespace detail {

/// Which channels set the threshold of a resonance.
enum class Thresholds {
  of_all_channels,
  of_hadronic_channels  // one with a photon or a lepton counts only if no other is open at the pole
};

/// The least mass of each species, in GeV and by PDG code. It is the pole mass if the width is at most
/// `least_width`. For a wider species it is least_mass_of(hadron, threshold), which is called once, after the
/// calls for its daughters. The threshold is infinite if the species has no channel.
inline std::map<int, double> least_masses(const DecayTable& table, double least_width, Thresholds rule,
                                          const std::function<double(const Hadron&, double)>& least_mass_of) {
  const DecayTable sound = with_sound_channels(table);
  std::map<int, double> known;
  const std::function<double(int)> least_mass = [&](int pdg) {
    if (known.count(pdg) != 0) return known.at(pdg);
    const Hadron& hadron = sound.particles.at(pdg);
    if (!(hadron.width > least_width)) return known[pdg] = hadron.mass;
    double threshold = infinity;
    double hadronic = infinity;
    if (sound.channels.count(pdg) != 0) {
      for (const DecayChannel& channel : sound.channels.at(pdg)) {
        const double own = threshold_of(channel, least_mass);
        threshold = std::min(threshold, own);
        const auto is_hadron = [](int daughter) { return std::abs(daughter) >= first_hadron_code; };
        if (std::all_of(channel.daughters.begin(), channel.daughters.end(), is_hadron))
          hadronic = std::min(hadronic, own);
      }
    }
    if (rule == Thresholds::of_hadronic_channels && hadronic < hadron.mass - mass_rounding)
      threshold = hadronic;
    const double mass = least_mass_of(hadron, threshold);
    return known[pdg] = mass;
  };
  for (const auto& entry : table.particles) least_mass(entry.first);
  return known;
}

}  // namespace detail

PARTICLIZE_INLINE DecayTable with_widths(DecayTable table, const WidthOptions& options) {
  for (auto& entry : table.particles) entry.second.line_shape.reset();
  std::vector<std::shared_ptr<const SpectralFunction>> shapes;  // each once, so that species can share work
  std::vector<const Hadron*> kept_at_pole;  // the resonances whose threshold is not below their pole
  // Sets the line shape of one resonance in the table, and returns the least mass that it then has.
  const auto give_shape = [&](const Hadron& hadron, double threshold) {
    Hadron& listed = table.particles.at(hadron.pdg);
    constexpr double least_threshold = 1e-3;  // GeV; for two photons, it stands in for 0
    threshold = std::max(threshold, least_threshold);
    if (options.least_masses.count(hadron.pdg) != 0)
      threshold = std::max(threshold, options.least_masses.at(hadron.pdg));
    if (!(threshold < hadron.mass - detail::mass_rounding)) return kept_at_pole.emplace_back(&listed)->mass;
    const std::optional<SpectralFunction> shape =
        options.line_shape ? options.line_shape(hadron, threshold)
                           : SpectralFunction::breit_wigner(hadron.mass, hadron.width, threshold);
    if (!shape) return hadron.mass;
    if (shape->least() < threshold)
      throw InputError(
          text("its line shape starts at ", shape->least(), " GeV, below its threshold of ", threshold));
    const auto same =
        std::find_if(shapes.begin(), shapes.end(), [&](const auto& other) { return *other == *shape; });
    listed.line_shape =
        same != shapes.end() ? *same : shapes.emplace_back(std::make_shared<SpectralFunction>(*shape));
    return shape->least();
  };
  detail::least_masses(table, largest_sharp_width, detail::Thresholds::of_hadronic_channels,
                       [&](const Hadron& hadron, double threshold) {
                         return with_context([&] { return text("the ", hadron.name, " (", hadron.pdg, ")"); },
                                             [&] { return give_shape(hadron, threshold); });
                       });
  if (!kept_at_pole.empty()) {
    table.warnings.push_back(
        text(kept_at_pole.size(),
             " resonances have no channel that is open at their pole, and keep that mass, such as the ",
             kept_at_pole[0]->name, " (", kept_at_pole[0]->pdg, ")"));
  }
  return table;
}

PARTICLIZE_INLINE HadronList with_widths(const HadronList& list, const DecayTable& table) {
  if (table.channels.empty())
    throw InputError("widths need decay channels for their thresholds, and there are none for the list " +
                     list.name());
  const bool has_shapes = std::any_of(table.particles.begin(), table.particles.end(),
                                      [](const auto& entry) { return entry.second.line_shape != nullptr; });
  const DecayTable shaped = has_shapes ? table : with_widths(table);
  HadronList result({}, list.name());
  for (Hadron hadron : list) {
    hadron.line_shape = detail::counterpart(hadron, list, shaped).line_shape;
    result.add(hadron);
  }
  return result;
}

PARTICLIZE_INLINE std::map<int, double> kinematic_thresholds(const DecayTable& table) {
  return detail::least_masses(table, least_resonance_width, detail::Thresholds::of_all_channels,
                              [](const Hadron& hadron, double threshold) {
                                return std::isfinite(threshold) ? threshold : hadron.mass;
                              });
}

}  // namespace particlize
