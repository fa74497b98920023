#pragma once

#include <utility>
#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/window.hpp"

// What an Emission asks of the decays that a FeedDown has wrapped it in. This folder cannot include decays/,
// so the questions are virtual, and decays/detail/feed/feed_down_impl.hpp answers them.
namespace particlize::detail {

/// The final particles of one surface. Species are PDG codes, and may be any that the decay table has.
class AfterDecays {
 public:
  explicit AfterDecays(CellReport cells_and_decays) : report(std::move(cells_and_decays)) {}
  AfterDecays(const AfterDecays&) = delete;
  AfterDecays& operator=(const AfterDecays&) = delete;
  virtual ~AfterDecays() = default;

  /// In the order of Results::values().
  [[nodiscard]] virtual std::vector<Harmonics> spectra(const Axes& axes) const = 0;

  /// By species, or only for their total, and then by window. A window without width gives a yield per unit
  /// of y or eta; either all windows are such, or none.
  [[nodiscard]] virtual std::vector<WindowYield> sums(const std::vector<int>& species,
                                                      const std::vector<Window>& windows,
                                                      bool as_total) const = 0;

  /// The report, with a warning for each of these species that has decayed.
  [[nodiscard]] virtual CellReport report_for(const std::vector<int>& species) const = 0;

  const CellReport report;
};

}  // namespace particlize::detail
