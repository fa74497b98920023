#pragma once

#include <utility>
#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/window.hpp"

// The interface through which an Emission gets its results after the decays, once a FeedDown has attached
// them. This folder cannot include decays/, so the functions are virtual, and
// decays/detail/feed/feed_down_impl.hpp implements them. See "Layers" in docs/architecture.md.
namespace particlize::detail {

/// The final particles of one surface. Species are PDG codes, and may be any that the decay table has.
class AfterDecays {
 public:
  explicit AfterDecays(CellReport cells_and_decays) : report(std::move(cells_and_decays)) {}
  AfterDecays(const AfterDecays&) = delete;
  AfterDecays& operator=(const AfterDecays&) = delete;
  virtual ~AfterDecays() = default;

  /// dN/(2 pi pT dpT dy) and its harmonics, by species, y and then pT.
  [[nodiscard]] virtual std::vector<Harmonics> spectra(const Axes& axes) const = 0;

  /// The particles in each window, by species and then by window; with `as_total`, only their sum over the
  /// species. A window without width gives a yield per unit of y or eta. Either all windows are such, or
  /// none.
  [[nodiscard]] virtual std::vector<WindowYield> sums(const std::vector<int>& species,
                                                      const std::vector<Window>& windows,
                                                      bool as_total) const = 0;

  /// The report, with a warning for each of these species that has decayed.
  [[nodiscard]] virtual CellReport report_for(const std::vector<int>& species) const = 0;

  const CellReport report;  // on the cells and on the decay table
};

}  // namespace particlize::detail
