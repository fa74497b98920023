#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/cell_envelopes.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/options.hpp"
#include "particlize/core/detail/large_array.hpp"
#include "particlize/core/parallel.hpp"
#include "particlize/sampling/detail/tables/cell_record.hpp"
#include "particlize/sampling/detail/tables/chemistry_record.hpp"
#include "particlize/sampling/detail/tables/common_bounds.hpp"
#include "particlize/sampling/detail/tables/tuning.hpp"

// Builds, once for a surface, the tables from which EventSource and OrderedHadrons draw *proposals*: trial
// hadrons from a bound on the Cooper-Frye density, of which the excess is then rejected. The mean number of
// proposals of a cell is its scale times its flux bound times the density of its group.
// The *envelope* is the policy's thermal bound on f, with a normalization Z and a deformation matrix A.
// A *kind* is a set of species with the same f/g, or a *knot*: one mass in a *run* of resonance masses.
// An *entry* is what a proposal picks: a species of one mass, or the resonances between two knots.
// A *group* is a set of cells with nearly the same T and mu, which share a bound for each kind.
// A kind's *height* is Z det A. A cell's *scale* is its largest height, times 1 + |drift| for the Jacobian.
// A *squeeze* bounds f from both sides for a *band* of masses, and spares evaluating f (cell_record.hpp).
// See "The bound" in docs/sampling.md.
namespace particlize::detail {

/// What a proposal is a hadron of.
struct ChosenHadron {
  std::uint32_t entry;
  std::uint32_t species;  // its index in the hadron list
  double mass;            // GeV
};

/// The proposals of a surface: a rate for each cell, and for each group of cells a density for each entry.
/// Cells are numbered by their place in PreparedSurface::cells.
class SamplingTables {
 public:
  /// Unless it is null, `volumes` gets each cell's scale times flux bound, in fm^3, which multiplies the
  /// densities of its group. `is_later_batch` says that the cells are not the first of their surface. The
  /// surface's gas must outlive this object.
  SamplingTables(const PreparedSurface& surface, bool is_later_batch, std::vector<double>* volumes)
      : kinds_(kinds_of(surface.gas, surface.distinctions)),
        geometry_(surface.geometry),
        has_corrections_(surface.has_momentum_forms),
        records_(has_corrections_ ? 0 : surface.cells.size()),
        corrected_(has_corrections_ ? surface.cells.size() : 0),
        chemistry_(surface.distinctions.flavour_terms || surface.distinctions.own != nullptr
                       ? surface.cells.size()
                       : 0) {
    const std::vector<const EmittingCell*>& cells = surface.cells;
    const Options& options = surface.options;
    sort_into_bands(surface.gas.hadrons());
    const std::vector<const Hadron*> bosons = lightest_bosons(kinds_.kinds());
    const std::vector<std::size_t> group_of = group_cells(cells);
    const std::size_t group_count =
        cells.empty() ? 0 : 1 + *std::max_element(group_of.begin(), group_of.end());
    // Fill each cell's record, and loosen its group's bounds to cover the cell. Maxima do not depend on the
    // order in which the threads take them.
    std::vector<Bounds> bounds(group_count, Bounds(kinds_.size()));
    std::vector<CommonBounds> common(group_count);
    std::vector<std::mutex> locks(group_count);
    std::vector<double> weights(cells.size());
    const Chunks chunks(cells.size(), 16, 128);
    parallel_for(
        chunks.count(), options.threads,
        [&](std::size_t chunk) {
          CellEnvelopes envelopes;
          envelopes.is_in_a_hurry =
              is_later_batch || cells.size() * kinds_.size() > proposal_tuning::most_exact_heights;
          Bounds of_cell(kinds_.size());
          std::vector<SqueezeRange> ranges(kinds_.size());
          for (std::size_t i = chunks.begin(chunk); i < chunks.end(chunk); ++i) {
            surface.steps.envelopes(*cells[i], kinds_.kinds(), envelopes);
            if (has_corrections_)
              corrected_[i].correction = envelopes.form != nullptr
                                             ? CorrectionRecord::of(*envelopes.form, envelopes.constant)
                                             : CorrectionRecord{};
            if (has_chemistry()) chemistry_[i] = ChemistryRecord::of(envelopes);
            CellRecord& record = has_corrections_ ? corrected_[i].record : records_[i];
            weights[i] = bound_cell(*cells[i], envelopes, of_cell, ranges, record);
            record.group = static_cast<std::uint32_t>(group_of[i]);
            const std::lock_guard<std::mutex> lock(locks[group_of[i]]);
            if (envelopes.is_common) common[group_of[i]].cover(of_cell[0], envelopes.alpha, bosons);
            for (std::size_t k = 0; !envelopes.is_common && k < of_cell.size(); ++k)
              bounds[group_of[i]][k].cover(of_cell[k]);
          }
        },
        options.progress);
    // With the bounds complete, each group gets its densities, and each cell its rate.
    for (std::size_t g = 0; g < group_count; ++g) {
      for (std::size_t k = 0; k < kinds_.size(); ++k) common[g].extend(bounds[g][k], kinds_[k]);
      groups_.emplace_back(kinds_, bounds[g]);
    }
    if (volumes != nullptr) *volumes = weights;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      weights[i] *= groups_[group_of[i]].entries.total();
      if (cells.back()->index >= cells.size()) indices_.push_back(cells[i]->index);
    }
    rates_ = AliasTable(weights);
  }

  /// What a proposal needs to know of its entry, whatever the cell.
  struct Species : ProposalKinds::Entry {
    enum Index { theta, baryon, strangeness, charge, count };
    double mass;  // the largest that the entry stands for, in GeV
    std::array<float, count> values;
    int band;  // the index into CellRecord::squeezes
    int pdg;   // of one of its species
  };

  /// Draws a cell. Its total is the mean number of proposals, per unit of rapidity if the surface is boost
  /// invariant.
  [[nodiscard]] const AliasTable& rates() const { return rates_; }
  [[nodiscard]] const CellRecord& record(std::size_t cell) const {
    return has_corrections_ ? corrected_[cell].record : records_[cell];
  }
  /// The index of a cell in the Surface, which also counts the cells that were skipped.
  [[nodiscard]] std::size_t index_in_surface(std::size_t cell) const {
    return indices_.empty() ? cell : indices_[cell];
  }
  [[nodiscard]] const ProposalGroup& group(const CellRecord& record) const { return groups_[record.group]; }
  [[nodiscard]] const std::vector<ProposalGroup>& groups() const { return groups_; }
  [[nodiscard]] const ProposalKinds& kinds() const { return kinds_; }
  [[nodiscard]] const Species& species(std::size_t entry) const { return species_[entry]; }
  /// The species of an entry, and its mass, which a slice draws.
  [[nodiscard]] ChosenHadron draw_hadron(std::uint32_t entry, Random& random) const {
    const Species& s = species_[entry];
    const auto [index, mass] =
        s.slice < 0 ? std::pair(s.species, s.mass) : kinds_.slice(s.slice).draw(random);
    return {entry, index, mass};
  }
  [[nodiscard]] bool has_widths() const { return !kinds_.runs().empty(); }
  [[nodiscard]] bool has_corrections() const { return has_corrections_; }
  [[nodiscard]] const CorrectionRecord& correction(std::size_t cell) const {
    return corrected_[cell].correction;
  }

  [[nodiscard]] bool has_chemistry() const { return !chemistry_.empty(); }
  [[nodiscard]] const ChemistryRecord& chemistry(std::size_t cell) const { return chemistry_[cell]; }

  [[nodiscard]] bool boost_invariant() const { return geometry_ == Geometry::boost_invariant; }

 private:
  using Bounds = std::vector<KindBound>;

  /// Both records side by side, so that a proposal touches one page of memory.
  struct CorrectedRecord {
    CellRecord record;
    CorrectionRecord correction;
  };

  /// The bounds of a Squeeze for one kind, before they are divided by the cell's scale.
  struct SqueezeRange {
    double low, high;
  };

  /// The gas keeps them for its further surfaces, since the slices of resonances take milliseconds to make.
  static const ProposalKinds& kinds_of(const HadronGas& gas, const Distinctions& by) {
    const std::string name =
        text("proposal kinds ", by.identity, by.baryon, by.strangeness_and_charge, by.own != nullptr);
    return gas.tables().derived<ProposalKinds>(
        name, [&] { return std::make_shared<const ProposalKinds>(gas.hadrons(), by); });
  }

  /// Fills bands_ and species_. The bands are logarithmic in a kind's rank by mass, so that the light kinds,
  /// which are the common ones, get a band each.
  void sort_into_bands(const HadronList& list) {
    using proposal_tuning::rank_scale_of_bands;
    const std::vector<const Hadron*>& kinds = kinds_.kinds().representatives;
    for (const Hadron* hadron : kinds) {
      const auto lighter = std::count_if(kinds.begin(), kinds.end(),
                                         [&](const Hadron* other) { return other->mass < hadron->mass; });
      const double place = std::log1p(static_cast<double>(lighter) / rank_scale_of_bands) /
                           std::log1p(static_cast<double>(kinds.size()) / rank_scale_of_bands);
      bands_.push_back(static_cast<int>(mass_bands * place));
    }
    for (const ProposalKinds::Entry& entry : kinds_.entries()) {
      const Hadron& h = list[entry.species];
      const auto single = [](double x) { return static_cast<float>(x); };
      species_.push_back({entry,
                          kinds_.top_mass(entry.kind),
                          {single(h.theta()), single(h.baryon), single(h.strangeness), single(h.charge)},
                          bands_[entry.kind],
                          h.pdg});
    }
  }

  /// Loosens the bounds of each knot from `first` to before `last`, so that they hold for all masses up to
  /// the next knot. Over a step h, a height leaves the range of its two ends by at most h^2/8 times its
  /// curvature. The margin is four times that: half of the larger second difference at the two ends.
  static void cover_slices(std::size_t first, std::size_t last, Bounds& bounds,
                           std::vector<SqueezeRange>& ranges) {
    const auto curvature_at = [&](std::size_t k) {
      return std::abs(bounds[k - 1].height - 2 * bounds[k].height + bounds[k + 1].height);
    };
    double curvature_below = curvature_at(first + 1);
    for (std::size_t k = first; k < last; ++k) {
      const double curvature_above = k + 1 < last ? curvature_at(k + 1) : curvature_below;
      const double margin = fast_max(std::exchange(curvature_below, curvature_above), curvature_above) / 2;
      bounds[k].cover(bounds[k + 1]);
      bounds[k].height += margin;
      ranges[k] = {fast_min(ranges[k].low, ranges[k + 1].low) - margin,
                   fast_max(ranges[k].high, ranges[k + 1].high) + margin};
    }
  }

  /// Fills a cell's record and its `bounds`, whose heights end up relative to the cell's scale. `ranges` is
  /// scratch space. Returns the volume that multiplies the density of the cell's group, in fm^3. Throws
  /// ModelError for envelopes that the proposals cannot bound.
  double bound_cell(const EmittingCell& cell, const CellEnvelopes& envelopes, Bounds& bounds,
                    std::vector<SqueezeRange>& ranges, CellRecord& record) const {
    const Deformed& first = envelopes.by_kind[0].thermal;
    const Deformation& map = *first.map;
    const bool is_corrected = has_corrections_ && envelopes.form != nullptr;
    const std::size_t count = envelopes.by_kind.size();
    for (std::size_t k = 0; k < count; ++k) {
      const Hadron& hadron = kinds_[k];
      const Deformed& f = envelopes.by_kind[k].thermal;
      check_height(envelopes.by_kind[k], hadron);
      if (envelopes.by_kind[k].growth != 0 || f.map != &map || (map.drifts() && f.baryon != hadron.baryon) ||
          (map.shifts_flavours() && (f.strangeness != hadron.strangeness || f.charge != hadron.charge))) {
        throw ModelError(
            "sampling needs envelopes that have no growth, and share one Deformation in each "
            "cell");
      }
      // The proposals have the hadron's own mass and statistics. They bound an envelope with others only if
      // that is no larger.
      const bool is_own = f.mass == hadron.mass && f.theta == hadron.theta();
      if (!is_own && (f.mass < hadron.mass || f.theta < std::min(hadron.theta(), 0.0) ||
                      (map.drifts() && f.mass != hadron.mass))) {
        throw ModelError(text("sampling cannot bound the envelope of species ", hadron.pdg,
                              ", which is lighter than the hadron, "
                              "has another mass and a drift, or has more Bose enhancement"));
      }
      const double height = f.weight * map.det() / hadron.degeneracy;
      bounds[k] = {height, f.temperature, f.alpha, hadron.mass / f.temperature - f.alpha};
      // A squeeze compares f with the cell's one thermal distribution. An envelope of that form gives an
      // upper bound, and also a lower one if f is known: the envelope itself, or half of it times a linear
      // correction.
      const bool is_thermal =
          is_own && f.temperature == first.temperature && f.alpha == envelopes.alpha.of(hadron);
      const double ratio = is_corrected ? height / 2 : height;
      ranges[k] = {is_thermal && (envelopes.is_exact || is_corrected) ? ratio : 0,
                   is_thermal ? ratio : std::numeric_limits<double>::max()};
    }
    for (const auto& [first_knot, last_knot] : kinds_.runs()) {
      if (!envelopes.is_common) cover_slices(first_knot, last_knot, bounds, ranges);
    }

    // Merge the ranges of the kinds in each band, and divide all bounds by the cell's scale.
    Array<mass_bands> low = Array<mass_bands>::constant(infinity);
    Array<mass_bands> high;
    double largest = proposal_tuning::least_height;
    for (std::size_t k = 0; k < count; ++k) {
      largest = fast_max(largest, bounds[k].height);
      low[bands_[k]] = fast_min(low[bands_[k]], ranges[k].low);
      high[bands_[k]] = fast_max(high[bands_[k]], ranges[k].high);
    }
    record.scale = static_cast<float>(largest * (1 + map.drift()));  // with the largest Jacobian
    const double per_scale = 1.0 / record.scale;
    for (std::size_t k = 0; k < count; ++k) bounds[k].height *= (1 + map.drift()) * per_scale;
    if (envelopes.is_common)
      record.squeezes.fill(Squeeze::around(ranges[0].low * per_scale, ranges[0].high * per_scale));
    for (int band = 0; !envelopes.is_common && band < mass_bands; ++band)
      record.squeezes[band] = Squeeze::around(low[band] * per_scale, high[band] * per_scale);
    const double flux_bound = pair_flux_bound(cell.dsigma, map.drifts());
    record.describe(cell, first, envelopes.alpha, flux_bound);
    record.describe_extent(cell, geometry_);
    return record.scale * flux_bound;
  }

  const ProposalKinds& kinds_;
  Geometry geometry_;
  bool has_corrections_;
  LargeArray<CellRecord> records_;  // one of these two is empty
  LargeArray<CorrectedRecord> corrected_;
  std::vector<ChemistryRecord> chemistry_;  // empty for most surfaces
  std::vector<std::size_t> indices_;        // empty unless cells were skipped
  std::vector<int> bands_;                  // by kind
  std::vector<Species> species_;
  std::vector<ProposalGroup> groups_;
  AliasTable rates_;
};

}  // namespace particlize::detail
