#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/cell_envelopes.hpp"
#include "particlize/cooper_frye/options.hpp"
#include "particlize/core/detail/large_array.hpp"
#include "particlize/core/parallel.hpp"
#include "particlize/sampling/detail/tables/cell_record.hpp"

namespace particlize::detail {

/// The proposal process of a surface: a rate for each cell, and for each group of cells one for each species.
class SamplingTables {
 public:
  /// Fills the envelopes of a cell.
  using Describe = std::function<void(const EmittingCell&, const Kinds&, CellEnvelopes&)>;

  /// `volumes` gets what multiplies the densities of each cell's group. The list must outlive this object.
  SamplingTables(const HadronList& list, const Distinctions& distinctions,
                 const std::vector<const EmittingCell*>& cells, Geometry geometry, const Options& options,
                 const Describe& describe, bool mostly_linear, std::vector<double>* volumes = nullptr)
      : kinds_(list, distinctions),
        geometry_(geometry),
        has_corrections_(mostly_linear),
        records_(mostly_linear ? 0 : cells.size()),
        corrected_(mostly_linear ? cells.size() : 0) {
    sort_into_bands(list);
    const std::vector<std::size_t> group_of = group_cells(cells);
    const std::size_t group_count =
        cells.empty() ? 0 : 1 + *std::max_element(group_of.begin(), group_of.end());
    // Maxima do not depend on the order in which the threads take them.
    std::vector<Bounds> bounds(group_count, Bounds(kinds_.size()));
    std::vector<std::mutex> locks(group_count);
    std::vector<double> weights(cells.size());
    const Chunks chunks(cells.size(), 16, 128);
    parallel_for(
        chunks.count(), options.threads,
        [&](std::size_t chunk) {
          CellEnvelopes envelopes;
          Bounds own(kinds_.size());
          std::vector<Level> levels(kinds_.size());
          for (std::size_t i = chunks.begin(chunk); i < chunks.end(chunk); ++i) {
            describe(*cells[i], kinds_.kinds(), envelopes);
            if (has_corrections_)
              corrected_[i].correction = envelopes.form != nullptr
                                             ? CorrectionRecord::of(*envelopes.form, envelopes.constant)
                                             : CorrectionRecord{};
            CellRecord& record = has_corrections_ ? corrected_[i].record : records_[i];
            weights[i] = bound_cell(*cells[i], envelopes, own, levels, record);
            record.group = static_cast<std::uint32_t>(group_of[i]);
            const std::lock_guard<std::mutex> lock(locks[group_of[i]]);
            for (std::size_t k = 0; k < own.size(); ++k) bounds[group_of[i]][k].cover(own[k]);
          }
        },
        options.progress);
    for (const Bounds& each : bounds) groups_.emplace_back(kinds_, each);
    if (volumes != nullptr) *volumes = weights;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      weights[i] *= groups_[group_of[i]].entries.total();
      if (cells.back()->index >= cells.size()) indices_.push_back(cells[i]->index);
    }
    rates_ = AliasTable(weights);
  }

  /// What a proposal needs of its entry, whatever the cell.
  struct Species : ProposalKinds::Entry {
    enum Index { theta, baryon, strangeness, charge, count };
    double mass;  // the largest, in GeV
    std::array<float, count> values;
    int band;
  };

  [[nodiscard]] const AliasTable& rates() const { return rates_; }
  [[nodiscard]] const CellRecord& record(std::size_t cell) const {
    return has_corrections_ ? corrected_[cell].record : records_[cell];
  }
  [[nodiscard]] std::size_t index_in_surface(std::size_t cell) const {
    return indices_.empty() ? cell : indices_[cell];
  }
  [[nodiscard]] const ProposalGroup& group(const CellRecord& record) const { return groups_[record.group]; }
  [[nodiscard]] const std::vector<ProposalGroup>& groups() const { return groups_; }
  [[nodiscard]] const ProposalKinds& kinds() const { return kinds_; }
  [[nodiscard]] const Species& species(std::size_t entry) const { return species_[entry]; }
  [[nodiscard]] bool has_widths() const { return !kinds_.runs().empty(); }
  [[nodiscard]] bool has_corrections() const { return has_corrections_; }
  [[nodiscard]] const CorrectionRecord& correction(std::size_t cell) const {
    return corrected_[cell].correction;
  }

  [[nodiscard]] bool boost_invariant() const { return geometry_ == Geometry::boost_invariant; }

 private:
  using Bounds = std::vector<KindBound>;

  /// Side by side, so that a proposal touches one page of memory.
  struct CorrectedRecord {
    CellRecord record;
    CorrectionRecord correction;
  };

  /// What a Squeeze is made from, for one kind.
  struct Level {
    double low, high;
  };

  /// The light kinds, which are the common ones, get a band each.
  void sort_into_bands(const HadronList& list) {
    const std::vector<const Hadron*>& kinds = kinds_.kinds().representatives;
    for (const Hadron* hadron : kinds) {
      const auto lighter = std::count_if(kinds.begin(), kinds.end(),
                                         [&](const Hadron* other) { return other->mass < hadron->mass; });
      const double depth =
          std::log1p(static_cast<double>(lighter) / 3) / std::log1p(static_cast<double>(kinds.size()) / 3);
      bands_.push_back(static_cast<int>(mass_bands * depth));
    }
    for (const ProposalKinds::Entry& entry : kinds_.entries()) {
      const Hadron& h = list[entry.species];
      const auto single = [](double x) { return static_cast<float>(x); };
      species_.push_back({entry,
                          kinds_.top_mass(entry.kind),
                          {single(h.theta()), single(h.baryon), single(h.strangeness), single(h.charge)},
                          bands_[entry.kind]});
    }
  }

  /// Lets each knot of a run stand for all masses up to the next. A height leaves the range of its two ends
  /// by at most h^2/8 times its curvature; the margin is four times that, from the second differences beside
  /// it.
  static void cover_slices(std::size_t first, std::size_t last, Bounds& bounds, std::vector<Level>& levels) {
    const auto bend_at = [&](std::size_t k) {
      return std::abs(bounds[k - 1].height - 2 * bounds[k].height + bounds[k + 1].height);
    };
    double bend_below = bend_at(first + 1);
    for (std::size_t k = first; k < last; ++k) {
      const double bend_above = k + 1 < last ? bend_at(k + 1) : bend_below;
      const double margin = fast_max(std::exchange(bend_below, bend_above), bend_above) / 2;
      bounds[k].cover(bounds[k + 1]);
      bounds[k].height += margin;
      levels[k] = {fast_min(levels[k].low, levels[k + 1].low) - margin,
                   fast_max(levels[k].high, levels[k + 1].high) + margin};
    }
  }

  /// Fills a cell's bounds and record, and returns the volume that multiplies its group's density.
  double bound_cell(const EmittingCell& cell, const CellEnvelopes& envelopes, Bounds& bounds,
                    std::vector<Level>& levels, CellRecord& record) const {
    const Deformed& first = envelopes.by_kind[0].thermal;
    const Deformation& map = *first.map;
    const bool is_corrected = has_corrections_ && envelopes.form != nullptr;
    for (std::size_t k = 0; k < bounds.size(); ++k) {
      const Hadron& hadron = kinds_[k];
      const Deformed& f = envelopes.by_kind[k].thermal;
      check_height(envelopes.by_kind[k], hadron);
      if (envelopes.by_kind[k].growth != 0 || f.map != &map || (map.drifts() && f.baryon != hadron.baryon)) {
        throw ModelError(
            "sampling needs envelopes that have no growth, and share one Deformation in each "
            "cell");
      }
      // The proposals have the hadron's own mass and statistics.
      const bool is_own = f.mass == hadron.mass && f.theta == hadron.theta();
      if (!is_own && (f.mass < hadron.mass || f.theta < std::min(hadron.theta(), 0.0) ||
                      (map.drifts() && f.mass != hadron.mass))) {
        throw ModelError(text("sampling cannot bound the envelope of species ", hadron.pdg,
                              ", which is lighter than the hadron, "
                              "has another mass and a drift, or has more Bose enhancement"));
      }
      const double height = f.weight * map.det() / hadron.degeneracy;
      bounds[k] = {height, f.temperature, f.alpha, hadron.mass / f.temperature - f.alpha};
      const bool is_thermal =
          is_own && f.temperature == first.temperature && f.alpha == envelopes.alpha.of(hadron);
      const double level = is_corrected ? height / 2 : height;
      levels[k] = {is_thermal && (envelopes.is_exact || is_corrected) ? level : 0,
                   is_thermal ? level : std::numeric_limits<double>::max()};
    }
    for (const auto& [first_knot, last_knot] : kinds_.runs())
      cover_slices(first_knot, last_knot, bounds, levels);

    Array<mass_bands> low = Array<mass_bands>::constant(infinity);
    Array<mass_bands> high;
    double largest = 1e-30;
    for (std::size_t k = 0; k < bounds.size(); ++k) {
      largest = fast_max(largest, bounds[k].height);
      low[bands_[k]] = fast_min(low[bands_[k]], levels[k].low);
      high[bands_[k]] = fast_max(high[bands_[k]], levels[k].high);
    }
    record.scale = static_cast<float>(largest * (1 + map.drift()));  // with the largest Jacobian
    const double per_scale = 1.0 / record.scale;
    for (KindBound& bound : bounds) bound.height *= (1 + map.drift()) * per_scale;
    for (int band = 0; band < mass_bands; ++band)
      record.squeezes[band] = Squeeze::around(low[band] * per_scale, high[band] * per_scale);
    const double flux_bound = pair_flux_bound(cell.dsigma, map.drifts());
    record.describe(cell, first, envelopes.alpha, flux_bound);
    record.describe_extent(cell, geometry_);
    return record.scale * flux_bound;
  }

  ProposalKinds kinds_;
  Geometry geometry_;
  bool has_corrections_;
  LargeArray<CellRecord> records_;  // one of these two is empty
  LargeArray<CorrectedRecord> corrected_;
  std::vector<std::size_t> indices_;  // empty unless cells were skipped
  std::vector<int> bands_;            // by kind
  std::vector<Species> species_;
  std::vector<ProposalGroup> groups_;
  AliasTable rates_;
};

}  // namespace particlize::detail
