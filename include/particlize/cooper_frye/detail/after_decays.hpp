#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/detail/window_totals.hpp"
#include "particlize/hadrons/hadron_list.hpp"

// The functions through which an Emission gets its results after the decays, once a FeedDown has attached
// them. This folder cannot include decays/, so decays/detail/feed/feed_down_impl.hpp sets them. They are not
// virtual functions, because GCC would then compile the whole feed-down into programs that have none. See
// "Layers" in docs/architecture.md.
namespace particlize::detail {

class DecayLaws;

/// The final particles of one surface. Species are PDG codes, and may be any that the decay table has.
struct AfterDecays {
  CellReport report;  // on the cells and on the decay table

  /// dN/(2 pi pT dpT dy) and its harmonics, by species, y and then pT.
  std::function<std::vector<Harmonics>(const Axes&)> spectra;

  /// The particles in each window, by species and then by window. A window without width gives a yield per
  /// unit of y or eta. Either all windows are such, or none.
  std::function<std::vector<WindowYield>(const std::vector<int>& species, const std::vector<Window>&)> sums;

  /// The same, summed over the species of each window.
  std::function<std::vector<WindowYield>(const WindowTotals&)> totals;

  /// Adds a warning for each of these species that has decayed.
  std::function<void(const std::vector<int>& species, CellReport&)> warn_of_decayed;

  /// The hadrons that the decays leave of the gas.
  std::function<HadronList()> final_hadrons;

  std::shared_ptr<const DecayLaws> laws;  // for the feed-down of spin
};

}  // namespace particlize::detail
