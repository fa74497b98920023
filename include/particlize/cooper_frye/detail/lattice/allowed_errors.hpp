#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/block_sums.hpp"
#include "particlize/cooper_frye/detail/lattice/demand.hpp"
#include "particlize/cooper_frye/detail/lattice/table_reader.hpp"

// The error that each point of a SeriesTable may have. It is relative to the total there, but for floors
// where the total counts for little: in the tails, above the asked pT, far from the asked y, and beside other
// cells.
namespace particlize::detail {

class PARTICLIZE_SIMD_TAG AllowedErrors {
 public:
  /// The table of another group of cells. The tolerance is relative to at least `factor` times its total.
  struct Background {
    const SeriesTable* table;
    double factor;
  };

  /// The demand must outlive the call. `weights` is the sum of those of the total.
  static void set(SeriesTable& table, const CellGroup& cells, const Demand& demand, Background background,
                  double weights) {
    constexpr double least_spectrum = 1e-103;  // 1/GeV^2; final ones below 1e-100 count as 0
    const AllowedErrors errors(table, cells, demand, least_spectrum * weights);
    for (LatticeBand& band : table.bands) errors.set_moduli(band, background);
    double reference = errors.least_scale_;  // the largest scale from Demand::pt on
    const std::vector<double> pts = table.pts();
    const double from = *(std::upper_bound(pts.begin(), pts.end(), demand.pt) - 1);
    for (const LatticeBand& band : table.bands) {
      for (int i = 0; i < panel_size; ++i)
        reference = max(reference, table.pt_of(band.u[i]) >= from ? errors.top_of(band, i) : 0);
    }
    for (LatticeBand& band : table.bands) {
      for (int i = 0; i < panel_size; ++i) errors.add_floors(band, i, reference);
    }
  }

  /// By rising pT, from the nearest rows.
  static std::vector<double> at(const SeriesTable& table, double y) {
    std::vector<std::pair<double, double>> by_u;
    for (const LatticeBand& band : table.bands) {
      const auto above = std::partition_point(band.blocks.begin(), band.blocks.end() - 1,
                                              [&](const LatticeBlock& b) { return b.y < y; });
      const auto below = above->y > y && above != band.blocks.begin() ? above - 1 : above;
      for (int i = 0; i < panel_size; ++i)
        by_u.emplace_back(band.u[i], (below->allowed[i] + above->allowed[i]) / 2);
    }
    std::sort(by_u.begin(), by_u.end());
    std::vector<double> scales;
    scales.reserve(by_u.size());
    for (const auto& each : by_u) scales.push_back(each.second);
    return scales;
  }

 private:
  AllowedErrors(const SeriesTable& table, const CellGroup& cells, const Demand& demand, double least_scale)
      : table_(table), cells_(cells), demand_(demand), least_scale_(least_scale) {}

  void set_moduli(LatticeBand& band, Background background) const {
    const int gross = table_.columns.gross();
    SpectrumGrid beside(band.blocks.size(), table_.columns, panel_size);
    if (background.table != nullptr)
      TableReader(*background.table, band.rapidities())
          .add_total(background.factor, table_.pts_of(band.u), beside, Reading::modulus);
    for (std::size_t r = 0; r < band.blocks.size(); ++r) {
      const PanelSums& total = band.blocks[r].total;
      band.blocks[r].scale = Lanes::generate([&](int i) {
        return max(std::abs(total[0][i]), cancellation * total[gross][i]) + beside.at(r, gross)[i];
      });
    }
  }

  /// The largest scale at the asked rapidities.
  [[nodiscard]] double top_of(const LatticeBand& band, int lane) const {
    double top = band.blocks.size() == 1 ? band.blocks[0].scale[lane] : 0;
    for (std::size_t r = 1; r < band.blocks.size(); ++r) {
      const LatticeBlock& below = band.blocks[r - 1];
      const LatticeBlock& above = band.blocks[r];
      if (above.y >= demand_.y_from && below.y <= demand_.y_to)
        top = max(top, min(below.scale[lane], above.scale[lane]));
    }
    return top;
  }

  void add_floors(LatticeBand& band, int lane, double reference) const {
    constexpr double tail = 1e-4;  // of the largest value at the asked rapidities
    const double pt = table_.pt_of(band.u[lane]);
    const double largest = max(top_of(band, lane), least_scale_);
    const double floor = max(tail * max(largest, pt > demand_.pt ? 0 : reference), least_scale_);
    // Above the asked pT the relative tolerance grows as the root of the fall, so that the errors still fall.
    const double slack = pt > demand_.pt ? max(std::sqrt(reference / largest), 1) : 1;
    const bool has_rows = cells_.sum.geometry() != Geometry::boost_invariant;
    for (std::size_t r = 0; r < band.blocks.size(); ++r) {
      const double below = has_rows ? band.blocks[std::max<std::size_t>(r, 1) - 1].y : -infinity;
      const double above = has_rows ? band.blocks[std::min(r + 1, band.blocks.size() - 1)].y : infinity;
      // Far from the asked rapidities a spectrum counts only if it is far larger than there. All three are
      // fitted.
      constexpr double near = 0.7;
      constexpr double growth = 2.5;
      constexpr double most = 3;
      const double distance = max(demand_.y_from - above, below - demand_.y_to);
      const double far = distance > near ? largest * min(std::expm1(growth * (distance - near)), most) : 0;
      const Demand::Tightening factors = demand_.tightening(below, above, pt);
      double& scale = band.blocks[r].scale[lane];
      scale = std::max({scale, slack * std::max({scale, floor, far}) / factors.of_floors, least_scale_});
      band.blocks[r].allowed[lane] =
          allowed_in_tolerances(cells_) * demand_.tolerance * scale / factors.of_tolerance;
    }
  }

  const SeriesTable& table_;
  const CellGroup& cells_;
  const Demand& demand_;
  double least_scale_;
};

}  // namespace particlize::detail
