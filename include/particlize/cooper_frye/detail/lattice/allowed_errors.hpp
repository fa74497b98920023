#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/block_sums.hpp"
#include "particlize/cooper_frye/detail/lattice/demand.hpp"
#include "particlize/cooper_frye/detail/lattice/table_reader.hpp"
#include "particlize/cooper_frye/detail/lattice/tuning.hpp"

// Sets the absolute error that each point of a SeriesTable may have; SeriesRefinement and NodePlacement
// refine the table wherever its error is larger. In essence
//     allowed = tolerance max(scale, floors) / tightening.
// The scale is the modulus of the table's total (the weighted sum of the wanted spectra), or a tenth of its
// gross (the sum of the moduli of its terms) if that is more, plus the background from the other group of
// cells. The floors spare work where the total counts for little: in the tails, above the asked pT, and far
// from the asked y. The tightening is above 1 around the final results that have missed their tolerance.
// A block, or row, is one rapidity at 16 pT ("lanes"), and a band is all blocks of the same pT.
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

class PARTICLIZE_SIMD_TAG AllowedErrors {
 public:
  /// The table of another group of cells. The tolerance is relative to at least `factor` times its total.
  struct Background {
    const SeriesTable* table;
    double factor;
  };

  /// Sets `allowed` and `allowed_in_sums` in all blocks, which must have their totals. `weights` is the sum
  /// of the weights of the species in the total.
  static void set(SeriesTable& table, const CellGroup& cells, const Demand& demand, Background background,
                  double weights) {
    const AllowedErrors errors(table, cells, demand, lattice_tuning::least_spectrum * weights);
    std::vector<std::vector<Lanes>> scales;  // by band and block
    // The reference is the largest scale at the asked rapidities, from the last node up to Demand::pt on.
    double reference = errors.least_scale_;
    const std::vector<double> pts = table.pts();
    const double from = *(std::upper_bound(pts.begin(), pts.end(), demand.pt) - 1);
    for (const LatticeBand& band : table.bands) {
      scales.push_back(errors.scales_of(band, background));
      for (int i = 0; i < panel_size; ++i)
        reference =
            max(reference, band.pt[i] >= from ? errors.largest_asked_scale(band, scales.back(), i) : 0);
    }
    for (std::size_t b = 0; b < scales.size(); ++b) {
      for (int i = 0; i < panel_size; ++i) errors.set_lane(table.bands[b], scales[b], i, reference);
    }
  }

  /// The allowed errors at one rapidity for all pT of the table, rising. Each is the mean of the two rows
  /// around y.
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
    std::vector<double> errors;
    errors.reserve(by_u.size());
    for (const auto& each : by_u) errors.push_back(each.second);
    return errors;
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

  /// The largest scale at one pT over the intervals in y that touch the asked range. An interval counts with
  /// the smaller of its ends, since the other may lie outside the range.
  [[nodiscard]] double largest_asked_scale(const LatticeBand& band, const std::vector<Lanes>& scales,
                                           int lane) const {
    double top = scales.size() == 1 ? scales[0][lane] : 0;
    for (std::size_t r = 1; r < scales.size(); ++r) {
      if (band.blocks[r].y >= demand_.y_from && band.blocks[r - 1].y <= demand_.y_to)
        top = max(top, min(scales[r - 1][lane], scales[r][lane]));
    }
    return top;
  }

  /// Sets the allowed errors at one pT in all rows of a band. `reference` is the largest scale from about
  /// Demand::pt on.
  void set_lane(LatticeBand& band, const std::vector<Lanes>& scales, int lane, double reference) const {
    namespace tuning = lattice_tuning;
    const double pt = band.pt[lane];
    const double largest = max(largest_asked_scale(band, scales, lane), least_scale_);
    const double floor = tuning::tail_floor * max(largest, pt > demand_.pt ? 0 : reference);
    const bool has_rows = cells_.sum.geometry() != Geometry::boost_invariant;
    // The worst point of an interpolation may have several tolerances, since a result averages over many
    // points.
    const double tolerances = cells_.is_regulated ? tuning::worst_point_regulated
                              : cells_.has_kinks  ? tuning::worst_point_kinked
                                                  : tuning::worst_point;
    for (std::size_t r = 0; r < scales.size(); ++r) {
      // A row serves the rapidities between its two neighbours.
      const double below = has_rows ? band.blocks[std::max<std::size_t>(r, 1) - 1].y : -infinity;
      const double above = has_rows ? band.blocks[std::min(r + 1, scales.size() - 1)].y : infinity;
      // Far from the asked rapidities a spectrum counts only if it is far larger than there.
      const double distance = max(demand_.y_from - above, below - demand_.y_to);
      const double far_floor =
          distance > tuning::near_in_y
              ? largest * min(std::expm1(tuning::far_growth * (distance - tuning::near_in_y)),
                              tuning::highest_far_floor)
              : 0;
      const double own = max(scales[r][lane], least_scale_);
      // Above the asked pT the relative tolerance grows as the square root of the spectrum's fall, so that
      // the absolute errors still fall.
      const double slack = pt > demand_.pt ? max(std::sqrt(reference / max(largest, own)), 1) : 1;
      const double one_tolerance =
          demand_.tolerance * max(own, demand_.floors * slack * std::max({own, floor, far_floor}));
      const double tightening = demand_.tightening(below, above, pt);
      band.blocks[r].allowed[lane] = tolerances * one_tolerance / tightening;
      // The errors of the sums over cells are alike at neighbouring points, so they get only one tolerance.
      // With kinks they are costly to lower, and follow only a strong tightening.
      band.blocks[r].allowed_in_sums[lane] =
          one_tolerance / (cells_.has_kinks
                               ? std::sqrt(max(tightening / tuning::tightening_spared_by_kinks, 1))
                               : tightening);
    }
  }

  const SeriesTable& table_;
  const CellGroup& cells_;
  const Demand& demand_;
  double least_scale_;  // keeps the scales above 0 where the total has underflowed
};

}  // namespace particlize::detail
