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

  /// `weights` is the sum of those of the total.
  static void set(SeriesTable& table, const CellGroup& cells, const Demand& demand, Background background,
                  double weights) {
    constexpr double least_spectrum = 1e-103;  // 1/GeV^2; final ones below 1e-100 count as 0
    const AllowedErrors errors(table, cells, demand, least_spectrum * weights);
    std::vector<std::vector<Lanes>> scales;  // by band and block
    double reference = errors.least_scale_;  // the largest scale from Demand::pt on
    const std::vector<double> pts = table.pts();
    const double from = *(std::upper_bound(pts.begin(), pts.end(), demand.pt) - 1);
    for (const LatticeBand& band : table.bands) {
      scales.push_back(errors.scales_of(band, background));
      for (int i = 0; i < panel_size; ++i)
        reference = max(reference, band.pt[i] >= from ? errors.top_of(band, scales.back(), i) : 0);
    }
    for (std::size_t b = 0; b < scales.size(); ++b) {
      for (int i = 0; i < panel_size; ++i) errors.set_lane(table.bands[b], scales[b], i, reference);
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

  /// What the tolerance is relative to in each block, before the floors.
  [[nodiscard]] std::vector<Lanes> scales_of(const LatticeBand& band, Background background) const {
    const int gross = table_.columns.gross();
    SpectrumGrid beside(band.blocks.size(), table_.columns, panel_size);
    if (background.table != nullptr)
      TableReader(*background.table, band.rapidities())
          .add_total(background.factor, band.pts(), beside, Reading::modulus);
    std::vector<Lanes> scales;
    scales.reserve(band.blocks.size());
    for (const LatticeBlock& block : band.blocks) {
      scales.push_back(Lanes::generate([&](int i) {
        return max(std::abs(block.total[0][i]), cancellation * block.total[gross][i]) +
               beside.at(scales.size(), gross)[i];
      }));
    }
    return scales;
  }

  /// The largest scale at the asked rapidities.
  [[nodiscard]] double top_of(const LatticeBand& band, const std::vector<Lanes>& scales, int lane) const {
    double top = scales.size() == 1 ? scales[0][lane] : 0;
    for (std::size_t r = 1; r < scales.size(); ++r) {
      if (band.blocks[r].y >= demand_.y_from && band.blocks[r - 1].y <= demand_.y_to)
        top = max(top, min(scales[r - 1][lane], scales[r][lane]));
    }
    return top;
  }

  void set_lane(LatticeBand& band, const std::vector<Lanes>& scales, int lane, double reference) const {
    constexpr double tail = 1e-4;  // of the largest value at the asked rapidities
    const double pt = band.pt[lane];
    const double largest = max(top_of(band, scales, lane), least_scale_);
    const double floor = tail * max(largest, pt > demand_.pt ? 0 : reference);
    const bool has_rows = cells_.sum.geometry() != Geometry::boost_invariant;
    // The worst point may have so many tolerances: a result averages over many, and the kinks of the cut on
    // the flux spoil only few.
    const double tolerances = cells_.is_regulated ? 4 : cells_.has_kinks ? 10 : 2;
    for (std::size_t r = 0; r < scales.size(); ++r) {
      const double below = has_rows ? band.blocks[std::max<std::size_t>(r, 1) - 1].y : -infinity;
      const double above = has_rows ? band.blocks[std::min(r + 1, scales.size() - 1)].y : infinity;
      // Far from the asked rapidities a spectrum counts only if it is far larger than there. All three are
      // fitted.
      constexpr double near = 0.7;
      constexpr double growth = 2.5;
      constexpr double most = 3;
      const double distance = max(demand_.y_from - above, below - demand_.y_to);
      const double far = distance > near ? largest * min(std::expm1(growth * (distance - near)), most) : 0;
      const double own = max(scales[r][lane], least_scale_);
      // Above the asked pT the relative tolerance grows as the root of the fall, so that the errors still
      // fall.
      const double slack = pt > demand_.pt ? max(std::sqrt(reference / max(largest, own)), 1) : 1;
      const double usual = demand_.tolerance * max(own, demand_.floors * slack * std::max({own, floor, far}));
      const double tightening = demand_.tightening(below, above, pt);
      band.blocks[r].allowed[lane] = tolerances * usual / tightening;
      // The errors of the sums are alike at neighbouring points. Those of kinks are costly to lower.
      constexpr double last_resort = 30;
      band.blocks[r].allowed_in_sums[lane] =
          usual / (cells_.has_kinks ? std::sqrt(max(tightening / last_resort, 1)) : tightening);
    }
  }

  const SeriesTable& table_;
  const CellGroup& cells_;
  const Demand& demand_;
  double least_scale_;
};

}  // namespace particlize::detail
