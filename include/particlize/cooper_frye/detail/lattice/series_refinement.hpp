#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/block_sums.hpp"

// Grows and refines a SeriesTable until it serves a Demand; see "The lattice" in docs/numerics.md. It judges
// the total, a weighted sum over the species that are wanted. That only steers the work: the true errors
// travel with the spectra to the final results, and those decide.
namespace particlize::detail {

/// Rapidities, and pT from some GeV on.
struct MomentumRegion {
  double y_from, y_to, pt_from;
};

/// What is wanted of a lattice.
struct Demand {
  /// What the tolerance of the lattice is divided by, and what its floors are divided by besides.
  struct Tightening {
    double of_tolerance = 1, of_floors = 1;
  };
  /// Where a result has missed its tolerance.
  struct Focus {
    MomentumRegion region;
    Tightening factors;
  };

  double y_from, y_to;                     // the rapidities that are asked for
  double reach;                            // how far beyond them spectra are needed
  double pt;                               // GeV; above it a spectrum counts for less and less
  double tolerance;                        // at each point
  std::vector<std::vector<Focus>> foci{};  // by attempt

  /// The factors of the attempts multiply.
  [[nodiscard]] Tightening tightening(double y_low, double y_high, double at_pt) const {
    Tightening product;
    for (const std::vector<Focus>& attempt : foci) {
      Tightening largest;
      for (const auto& [region, factors] : attempt) {
        if (y_high >= region.y_from && y_low <= region.y_to && at_pt >= region.pt_from)
          largest = {max(largest.of_tolerance, factors.of_tolerance),
                     max(largest.of_floors, factors.of_floors)};
      }
      product = {product.of_tolerance * largest.of_tolerance, product.of_floors * largest.of_floors};
    }
    return product;
  }
};

/// A species, and the weight of its spectrum in the total.
struct WeightedHadron {
  Hadron hadron;
  double weight;
};

class PARTICLIZE_SIMD_TAG SeriesRefinement {
 public:
  /// The table of another group of cells. The tolerance is relative to at least `factor` times its total.
  struct Background {
    const SeriesTable* table;
    double factor;
  };

  /// The table and the cells must outlive this object.
  SeriesRefinement(SeriesTable& table, const CellGroup& cells, std::vector<WeightedHadron> species,
                   const Demand& demand)
      : table_(table),
        cells_(cells),
        species_(std::move(species)),
        demand_(demand),
        columns_(table.columns),
        budget_(demand.tolerance) {
    for (const WeightedHadron& each : species_) weights_ += each.weight;
  }

  void set_background(Background background) { background_ = background; }
  [[nodiscard]] const Hadron& any_species() const { return species_[0].hadron; }

  /// Gives the table its first nodes, and its totals. Another group can then take it as a background.
  void start() {
    table_.live_from = -infinity;
    table_.live_to = infinity;
    if (table_.bands.empty()) add_first_bands();
    for (LatticeBand& band : table_.bands) {
      cover_rapidities(band);
      for (LatticeBlock& block : band.blocks) {
        block.total.clear();
        block.failed_attempts = 0;
      }
    }
    fill();
  }

  /// Returns false if the interpolation in the mass has failed somewhere.
  bool refine() {
    set_scales();
    constexpr int most_rounds = 60;
    for (int round = 0; round < most_rounds; ++round) {
      if (!mend_blocks() && !refine_nodes()) break;
      fill();
    }
    find_live_rows();
    return masses_hold_;
  }

  static constexpr std::size_t first_mass_nodes = 6;

 private:
  // The first nodes are fitted; wrong ones cost time, and no accuracy.
  static constexpr double longest_step_in_y = 1;
  static constexpr double longest_step_in_u = 0.24;
  /// No interval shorter than this is halved, in y or in u.
  static constexpr double finest_step = 1e-3;
  /// From here on one mass fewer comes first.
  static constexpr double loose_tolerance = 1e-3;
  /// The tolerance is relative to at least this part of the largest value at the asked rapidities.
  static constexpr double tail = 1e-4;
  /// The errors of these two are alike at neighbouring points. The first may have this part of what is
  /// allowed, and the second so many tolerances.
  static constexpr double for_masses = 0.5;
  static constexpr double for_cells = 1;

  [[nodiscard]] bool is_boost_invariant() const { return cells_.sum.geometry() == Geometry::boost_invariant; }
  [[nodiscard]] bool is_needed(double y_low, double y_high) const {
    return is_boost_invariant() ||
           (y_high >= demand_.y_from - demand_.reach && y_low <= demand_.y_to + demand_.reach);
  }
  [[nodiscard]] Hadron at_mass(double mass) const { return table_.series.flavours[0].at_mass(mass); }

  void add_first_bands() {
    // Both are fitted at the default tolerance. The end is checked, and the error falls as step^12.
    const double tighter = max(1e-4 / demand_.tolerance, 1);
    const double e_folds = (cells_.is_linear ? 10 : 4) + std::log(tighter);
    const double longest_step = longest_step_in_u / std::pow(tighter, 1.0 / 12);
    const double end = table_.u_of(cells_.last_pt(at_mass(table_.heaviest()), e_folds) + demand_.pt);
    const int count = panel_size * static_cast<int>(std::ceil(end / longest_step / panel_size));
    const auto peaks_of = [&](const EmittingCell& cell) {
      const double flow = std::hypot(cell.frame.ux, cell.frame.uy);
      const double width = cell.extent.across * std::sqrt(table_.heaviest());  // GeV
      const double spread = 3 * width + cell.extent.offset(at_mass(table_.heaviest()));
      const double gamma = std::hypot(1, flow);
      return Peaks{table_.u_of(table_.lightest() * flow - gamma * spread),
                   table_.u_of(table_.heaviest() * flow + gamma * spread),
                   gamma * width / std::hypot(table_.heaviest() * flow + spread, table_.lightest())};
    };
    std::vector<double> nodes =
        cells_.resolved(linspace(0, end, count), peaks_of, 1, demand_.tolerance, finest_step);
    while (nodes.size() % panel_size != 0) {  // the rest of a band halves the longest intervals
      std::size_t longest = 1;
      for (std::size_t i = 2; i < nodes.size(); ++i)
        longest = nodes[i] - nodes[i - 1] > 1.01 * (nodes[longest] - nodes[longest - 1]) ? i : longest;
      nodes.insert(nodes.begin() + static_cast<std::ptrdiff_t>(longest),
                   (nodes[longest - 1] + nodes[longest]) / 2);
    }
    add_bands(nodes);
  }

  void add_bands(std::vector<double> nodes) {
    std::sort(nodes.begin(), nodes.end());
    for (std::size_t first = 0; first < nodes.size(); first += panel_size) {
      table_.bands.push_back({Lanes::generate([&](int i) { return nodes[first + i]; }), {}});
      cover_rapidities(table_.bands.back());
    }
  }

  /// Adds whole units of y at the ends, as far as spectra are needed and have not underflowed.
  void cover_rapidities(LatticeBand& band) {
    const auto add = [&](double y) {
      const auto above = std::partition_point(band.blocks.begin(), band.blocks.end(),
                                              [&](const LatticeBlock& b) { return b.y < y; });
      if (above != band.blocks.end() && above->y == y) return;
      band.blocks.insert(above, LatticeBlock{y})->wanted_nodes = std::min(
          table_.roots.size(), demand_.tolerance > loose_tolerance ? first_mass_nodes - 1 : first_mass_nodes);
    };
    if (is_boost_invariant()) return add(0);
    if (first_rows_.empty()) first_rows_ = first_rows();
    for (const double y : first_rows_) add(y);
    // A new band covers all that earlier questions needed too.
    const auto row_of = [&](const LatticeBlock& block) { return std::round(block.y / longest_step_in_y); };
    const double last = row_of(table_.bands[0].blocks.back());
    for (double row = row_of(table_.bands[0].blocks.front()); row <= last; ++row)
      add(row * longest_step_in_y);
  }

  [[nodiscard]] std::vector<double> first_rows() const {
    constexpr double e_folds_to_underflow = 260;
    const double distance = cells_.last_distance(at_mass(table_.lightest()), e_folds_to_underflow);
    const double lowest = cells_.lowest_rapidity - distance;
    const double highest = cells_.highest_rapidity + distance;
    constexpr double margin = 0.3;  // for the interpolation
    const double from = std::floor(std::clamp(demand_.y_from - demand_.reach - margin, lowest - 1, highest) /
                                   longest_step_in_y);
    const double to =
        std::ceil(std::clamp(demand_.y_to + demand_.reach + margin, lowest, highest + 1) / longest_step_in_y);
    std::vector<double> rows;
    for (double row = from; row <= max(to, from + 1); ++row) rows.push_back(row * longest_step_in_y);
    const double mt = std::hypot(table_.heaviest(), demand_.pt);
    const auto peaks_of = [&](const EmittingCell& cell) {
      const double width = cell.extent.along / std::sqrt(mt);
      const double spread = 4 * width + cell.extent.offset(at_mass(table_.lightest())) / table_.lightest();
      return Peaks{cell.frame.rapidity - spread, cell.frame.rapidity + spread, width};
    };
    constexpr double local_share = 10;  // a surface is so many times longer than a peak
    return cells_.resolved(rows, peaks_of, local_share, demand_.tolerance, finest_step);
  }

  void find_live_rows() {
    constexpr double negligible = 0.01;  // of the tolerance
    table_.live_from = infinity;
    table_.live_to = -infinity;
    for (const LatticeBand& band : table_.bands) {
      for (std::size_t r = 0; r < band.blocks.size(); ++r) {
        const LatticeBlock& block = band.blocks[r];
        if ((block.total[columns_.gross()] / block.allowed).largest() <= negligible) continue;
        table_.live_from = min(table_.live_from, band.blocks[std::max<std::size_t>(r, 1) - 1].y);
        table_.live_to = max(table_.live_to, band.blocks[std::min(r + 1, band.blocks.size() - 1)].y);
      }
    }
  }

  template <class Keep>
  std::vector<BlockInBand> blocks_where(const Keep& keep) {
    std::vector<BlockInBand> blocks;
    for (LatticeBand& band : table_.bands) {
      for (LatticeBlock& block : band.blocks) {
        if (keep(block)) blocks.push_back({&band, &block});
      }
    }
    return blocks;
  }

  /// Computes all that is wanted, and leaves each block with its total and its scale.
  void fill() {
    const auto pass_over = [&](const std::vector<BlockInBand>& blocks, BlockSums::Pass pass) {
      if (blocks.empty()) return;
      BlockSums(table_, cells_, pass).fill(blocks);
      for (const BlockInBand& each : blocks) each.block->total.clear();
    };
    const std::vector<BlockInBand> unknown = blocks_where([](const LatticeBlock& b) { return b.nodes == 0; });
    const std::vector<BlockInBand> open =
        blocks_where([](const LatticeBlock& b) { return b.settled_nodes < b.wanted_nodes; });
    check_memory();
    pass_over(unknown, BlockSums::Pass::glance);
    summarize();
    if (cells_.sum.size() > 2 * BlockSums::sample_size(cells_, BlockSums::Pass::pilot) && !unknown.empty()) {
      pass_over(unknown, BlockSums::Pass::pilot);
      summarize();
      if (cells_.has_kinks) pass_over(unknown, BlockSums::Pass::rehearsal);
      summarize();
    }
    pass_over(open, BlockSums::Pass::whole);
    summarize();
  }

  void check_memory() const {
    constexpr double most_bytes = 1e9;
    double bytes = 0;
    for (const LatticeBand& band : table_.bands) {
      for (const LatticeBlock& block : band.blocks)
        bytes += static_cast<double>(table_.place(block.wanted_nodes, 0) * sizeof(Lanes));
    }
    if (bytes > most_bytes)
      throw ConvergenceError(
          "the thermal spectra have too fine a structure for a lattice; loosen the tolerance, or sample");
  }

  void summarize() {
    const std::vector<BlockInBand> stale =
        blocks_where([](const LatticeBlock& b) { return b.total.empty(); });
    if (stale.empty()) return;
    for (const BlockInBand& each : stale) {
      each.block->total.assign(columns_.count(), {});
      each.block->mass_error = {};
    }
    PanelSums spectrum(columns_.count());
    for (const auto& [hadron, weight] : species_) {
      if (cells_.sum.options().checkpoint) cells_.sum.options().checkpoint();
      AtMass at_mass(table_, hadron);
      for (const BlockInBand& each : stale) {
        each.block->mass_error.add(weight * at_mass.factor, at_mass(*each.block, spectrum.data()));
        for (int c = 0; c <= columns_.error(); ++c)
          each.block->total[c].add(weight * at_mass.factor, spectrum[c]);
      }
    }
    for (const BlockInBand& each : stale) {
      for (int i = 0; i < panel_size; i += Batch<double>::size)
        columns_.set_log_size(&each.block->total[0][i], panel_size);
    }
    set_scales();
  }

  /// First the modulus of each block's total, and its largest value at the asked rapidities. Then the floors.
  void set_scales() {
    tops_.clear();
    for (LatticeBand& band : table_.bands) {
      SpectrumGrid beside(band.blocks.size(), columns_, panel_size);
      if (background_.table != nullptr)
        TableReader(*background_.table, band.rapidities())
            .add_total(background_.factor, table_.pts_of(band.u), beside, Reading::modulus);
      for (std::size_t r = 0; r < band.blocks.size(); ++r) {
        const PanelSums& total = band.blocks[r].total;
        band.blocks[r].scale = Lanes::generate([&](int i) {
          return max(std::abs(total[0][i]), cancellation * total[columns_.gross()][i]) +
                 beside.at(r, columns_.gross())[i];
        });
      }
      for (int i = 0; i < panel_size; ++i) tops_.emplace_back(table_.pt_of(band.u[i]), top_of(band, i));
    }
    std::vector<std::pair<double, double>> by_band = tops_;
    std::sort(tops_.begin(), tops_.end());
    reference_ = least_scale();
    for (std::size_t k = 0; k < tops_.size(); ++k) {
      if (k + 1 == tops_.size() || tops_[k + 1].first > demand_.pt)
        reference_ = max(reference_, tops_[k].second);
    }
    auto top = by_band.begin();
    for (LatticeBand& band : table_.bands) {
      for (int i = 0; i < panel_size; ++i, ++top) {
        // Above the asked pT the relative tolerance grows as the root of the fall, so that the errors still
        // fall.
        const double largest = max(top->second, least_scale());
        const bool is_above = top->first > demand_.pt;
        const double slack = is_above ? max(std::sqrt(reference_ / largest), 1) : 1;
        const double floor = max(tail * max(largest, is_above ? 0 : reference_), least_scale());
        for (std::size_t r = 0; r < band.blocks.size(); ++r) {
          const double below =
              is_boost_invariant() ? -infinity : band.blocks[std::max<std::size_t>(r, 1) - 1].y;
          const double above =
              is_boost_invariant() ? infinity : band.blocks[std::min(r + 1, band.blocks.size() - 1)].y;
          double& scale = band.blocks[r].scale[i];
          // Far from the asked rapidities a spectrum counts only if it is far larger than there.
          constexpr double near = 0.7;
          constexpr double growth = 2.5;  // all three are fitted
          constexpr double most = 3;
          const double distance =
              is_boost_invariant() ? 0 : max(demand_.y_from - above, below - demand_.y_to);
          const double far =
              distance > near ? largest * min(std::expm1(growth * (distance - near)), most) : 0;
          const Demand::Tightening factors = demand_.tightening(below, above, top->first);
          scale = std::max({scale, slack * std::max({scale, floor, far}) / factors.of_floors, least_scale()});
          band.blocks[r].allowed[i] =
              allowed_in_tolerances(cells_) * demand_.tolerance * scale / factors.of_tolerance;
        }
      }
      for (LatticeBlock& block : band.blocks) {
        if (block.settled_nodes == 0 && block.failed_attempts == 0) block.accuracy = accuracy_for(block);
      }
    }
  }

  [[nodiscard]] double accuracy_for(const LatticeBlock& block) const {
    constexpr double part_of_allowed = 0.5;
    const double cancels =
        cells_.has_kinks
            ? 1
            : (block.total[columns_.gross()] / block.scale).largest();  // cuts leave little to cancel
    return min(budget_.accuracy(1, cancels), part_of_allowed * (block.allowed / block.scale).least());
  }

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

  /// Final spectra below 1e-100/GeV^2 count as 0.
  [[nodiscard]] double least_scale() const { return 1e-103 * weights_; }

  /// Asks for a higher accuracy or a further mass where a block needs it, and says whether any does.
  bool mend_blocks() {
    constexpr int most_attempts = 4;
    masses_hold_ = true;
    const auto needs_more = [&](LatticeBlock& block) {
      const double of_masses = (block.mass_error / block.allowed).largest() / for_masses;
      const double of_cells = ((block.total[columns_.error()] - block.mass_error) / block.allowed).largest() /
                              (for_cells / allowed_in_tolerances(cells_));
      const bool has_all_masses =
          block.nodes == std::min<std::size_t>(table_.roots.size(), Interpolant::most_nodes);
      if (block.is_interpolated && max(of_masses, of_cells) <= 1) return false;
      if (of_masses > max(of_cells, 1) && !has_all_masses && !block.is_interpolated) {
        ++block.wanted_nodes;
        return true;
      }
      if ((of_cells > 1 && block.failed_attempts < most_attempts) || block.is_interpolated) {
        block.accuracy = min(block.accuracy, accuracy_for(block));
        if (!std::exchange(block.is_interpolated, false))
          block.accuracy = ErrorBudget::tightened(block.accuracy, ++block.failed_attempts);
        block.settled_nodes = 0;
        return true;
      }
      masses_hold_ = masses_hold_ && of_masses <= 1;
      return false;
    };
    return !blocks_where(needs_more).empty();
  }

  /// Adds rapidities or pT where the interpolation needs them, and says whether it does anywhere.
  bool refine_nodes() {
    bool has_more = false;
    for (LatticeBand& band : table_.bands) has_more = halve_rapidities(band) || has_more;
    return has_more || extend_pt() || halve_pt();
  }

  bool halve_rapidities(LatticeBand& band) {
    const std::vector<double> nodes = band.rapidities();
    std::vector<double> ys;
    std::vector<const LatticeBlock*> models;
    PanelSums point(columns_.count());
    for (std::size_t r = 1; r < nodes.size(); ++r) {
      if (!is_needed(nodes[r - 1], nodes[r]) || nodes[r] - nodes[r - 1] < finest_step) continue;
      const Interpolant middle = Interpolant::among(nodes, (nodes[r - 1] + nodes[r]) / 2, Trend::line);
      Lanes error;
      for (int i = 0; i < panel_size; i += Batch<double>::size)
        middle([&](std::size_t k) { return &band.blocks[k].total[0][i]; }, columns_, panel_size, &point[0][i])
            .store(&error[i]);
      const Lanes allowed = 0.5 * (band.blocks[r - 1].allowed + band.blocks[r].allowed);
      for (int i = 0; i < panel_size; ++i) {
        const int c = columns_.error();
        error[i] =
            max(error[i], point[c][i] - 2 * max(band.blocks[r - 1].total[c][i], band.blocks[r].total[c][i]));
      }
      if ((error / allowed).largest() <= 1) continue;
      ys.push_back((nodes[r - 1] + nodes[r]) / 2);
      models.push_back(&band.blocks[band.blocks[r].nodes < band.blocks[r - 1].nodes ? r : r - 1]);
    }
    if (ys.empty()) return false;
    // They are computed next, for which their sizes must be known.
    for (LatticeBlock& block : interpolated(band.u, ys, models)) band.blocks.push_back(std::move(block));
    std::sort(band.blocks.begin(), band.blocks.end(),
              [](const LatticeBlock& a, const LatticeBlock& b) { return a.y < b.y; });
    return true;
  }

  /// Blocks whose numbers are interpolated from the table. Each has as many masses as its model.
  [[nodiscard]] std::vector<LatticeBlock> interpolated(const Lanes& u, const std::vector<double>& ys,
                                                       const std::vector<const LatticeBlock*>& models) const {
    std::vector<LatticeBlock> blocks;
    std::size_t most = 0;
    for (std::size_t r = 0; r < ys.size(); ++r) {
      LatticeBlock& block = blocks.emplace_back(LatticeBlock{ys[r], models[r]->nodes});
      block.spectra.resize(table_.place(block.wanted_nodes = block.nodes, 0));
      block.roughness = models[r]->roughness;
      most = std::max(most, block.nodes);
    }
    const TableReader reader(table_, ys);
    for (std::size_t node = 0; node < most; ++node) {
      for (std::size_t f = 0; f < table_.series.flavours.size(); ++f) {
        SpectrumGrid grid(ys.size(), columns_, panel_size);
        reader.add(table_.series.flavours[f].at_mass(table_.series.node_mass(node)), table_.pts_of(u), grid,
                   Reading::gross);
        for (std::size_t r = 0; r < ys.size(); ++r) {
          if (node >= blocks[r].nodes) continue;
          double* spectrum = &blocks[r].spectra[table_.place(node, f)][0];
          std::copy_n(grid.at(r), grid.row_size(), spectrum);
          for (int i = 0; i < panel_size; i += Batch<double>::size)
            columns_.set_log_size(spectrum + i, panel_size);
        }
      }
    }
    return blocks;
  }

  bool extend_pt() {
    constexpr double for_the_end = 0.05;  // of what is allowed at Demand::pt
    constexpr double highest_pt = 5000;   // GeV; far beyond any that can be asked for
    const double last_pt = tops_.back().first;
    const auto ends_earlier = [](const LatticeBand& a, const LatticeBand& b) {
      return a.u[panel_size - 1] < b.u[panel_size - 1];
    };
    const std::vector<LatticeBlock>& last =
        std::max_element(table_.bands.begin(), table_.bands.end(), ends_earlier)->blocks;
    const auto has_more = [&](const LatticeBlock& block) {
      if (!is_needed(block.y, block.y)) return false;
      const std::vector<double> allowed = allowed_at(block.y);
      double largest = 0;
      for (std::size_t k = 0; k < tops_.size(); ++k) {
        if (k + 1 == tops_.size() || tops_[k + 1].first > demand_.pt) largest = max(largest, allowed[k]);
      }
      return block.total[columns_.gross()][panel_size - 1] * square(max(last_pt / demand_.pt, 1)) >
             for_the_end * largest;
    };
    if (last_pt > highest_pt || std::none_of(last.begin(), last.end(), has_more)) return false;
    constexpr double step = 0.4 * longest_step_in_u;  // the spectrum is steeper there
    add_bands(linspace(table_.u_of(last_pt) + step, table_.u_of(last_pt) + panel_size * step, panel_size));
    return true;
  }

  /// Halves the intervals that need it, and as many of the next worst as fill a band.
  bool halve_pt() {
    const auto has_fewer_rows = [](const LatticeBand& a, const LatticeBand& b) {
      return a.blocks.size() < b.blocks.size();
    };
    const LatticeBand& first = *std::max_element(table_.bands.begin(), table_.bands.end(), has_fewer_rows);
    const TableReader reader(table_, first.rapidities());
    std::vector<double> middles;
    std::vector<double> pts;
    for (auto u = std::upper_bound(reader.nodes().begin(), reader.nodes().end(), 0.0);
         u != reader.nodes().end(); ++u) {
      middles.push_back((u[-1] + u[0]) / 2);
      pts.push_back(table_.pt_of(middles.back()));
    }
    SpectrumGrid grid(first.blocks.size(), columns_, pts.size());
    reader.add_total(1, pts, grid, Reading::own_error);
    SpectrumGrid whole(first.blocks.size(), columns_, pts.size());
    reader.add_total(1, pts, whole, Reading::modulus);
    std::vector<std::pair<double, double>> errors(middles.size());  // in tolerances, and their u
    for (std::size_t r = 0; r < first.blocks.size(); ++r) {
      const double y = first.blocks[r].y;
      if (!is_needed(y, y)) continue;
      const std::vector<double> scales = allowed_at(y);
      for (std::size_t i = 0; i < middles.size(); ++i) {
        const double own = grid.at(r, columns_.error())[i];
        const bool may_halve = table_.u_of(tops_[i + 1].first) - middles[i] > finest_step &&
                               own > noise_margin * (whole.at(r, columns_.error())[i] - own);
        const double error = may_halve ? own / ((scales[i] + scales[i + 1]) / 2) : 0;
        errors[i] = {max(errors[i].first, error), middles[i]};
      }
    }
    std::sort(errors.rbegin(), errors.rend());
    std::vector<double> nodes;
    for (const auto& [error, u] : errors) {
      if (error > 1 || nodes.size() % panel_size != 0) nodes.push_back(u);
    }
    if (nodes.size() % panel_size != 0)
      nodes.push_back((middles[0] + reader.nodes()[reader.nodes().size() - middles.size()]) / 2);
    std::sort(nodes.begin(), nodes.end());
    // Only those blocks will be computed whose interpolation is not good enough.
    std::vector<const LatticeBlock*> models;
    for (const LatticeBlock& block : first.blocks) models.push_back(&block);
    std::vector<LatticeBand> added;
    for (std::size_t k = 0; k < nodes.size(); k += panel_size) {
      const Lanes u = Lanes::generate([&](int i) { return nodes[k + i]; });
      for (LatticeBlock& block :
           added.emplace_back(LatticeBand{u, interpolated(u, first.rapidities(), models)}).blocks) {
        block.settled_nodes = block.nodes;
        block.is_interpolated = true;
      }
    }
    std::move(added.begin(), added.end(), std::back_inserter(table_.bands));
    return !nodes.empty();
  }

  /// By rising pT, from the nearest rows.
  [[nodiscard]] std::vector<double> allowed_at(double y) const {
    std::vector<std::pair<double, double>> by_u;
    for (const LatticeBand& band : table_.bands) {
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

  SeriesTable& table_;
  const CellGroup& cells_;
  std::vector<WeightedHadron> species_;
  Demand demand_;
  Background background_{nullptr, 0};
  LatticeColumns columns_;
  ErrorBudget budget_;
  std::vector<double> first_rows_;
  std::vector<std::pair<double, double>>
      tops_;              // each pT, and the largest scale at the asked rapidities there
  double reference_ = 0;  // the largest of those from Demand::pt on
  double weights_ = 0;    // of all species
  bool masses_hold_ = true;
};

}  // namespace particlize::detail
