#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/allowed_errors.hpp"
#include "particlize/cooper_frye/detail/lattice/first_nodes.hpp"

// Grows and refines a SeriesTable until it serves a Demand; see "The lattice" in docs/numerics.md. It judges
// the total, a weighted sum over the species that are wanted. That only steers the work: the true errors
// travel with the spectra to the final results, and those decide.
namespace particlize::detail {

class PARTICLIZE_SIMD_TAG SeriesRefinement {
 public:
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

  void set_background(AllowedErrors::Background background) { background_ = background; }
  [[nodiscard]] const Hadron& any_species() const { return species_[0].hadron; }

  /// Gives the table its first nodes, and its totals. Another group can then take it as a background.
  void start() {
    table_.live_from = -infinity;
    table_.live_to = infinity;
    if (table_.bands.empty()) add_bands(first_momenta(table_, cells_, demand_));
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
  /// From here on one mass fewer comes first.
  static constexpr double loose_tolerance = 1e-3;
  /// The errors of these two are alike at neighbouring points. The first may have this part of what is
  /// allowed, and the second so many tolerances.
  static constexpr double for_masses = 0.5;
  static constexpr double for_cells = 1;

  [[nodiscard]] bool is_boost_invariant() const { return cells_.sum.geometry() == Geometry::boost_invariant; }
  [[nodiscard]] bool is_needed(double y_low, double y_high) const {
    return is_boost_invariant() ||
           (y_high >= demand_.y_from - demand_.reach && y_low <= demand_.y_to + demand_.reach);
  }
  void add_bands(std::vector<double> nodes) {
    std::sort(nodes.begin(), nodes.end());
    for (std::size_t first = 0; first < nodes.size(); first += panel_size) {
      table_.bands.push_back({Lanes::generate([&](int i) { return nodes[first + i]; }), {}});
      cover_rapidities(table_.bands.back());
    }
  }

  void cover_rapidities(LatticeBand& band) {
    const auto add = [&](double y) {
      const auto above = std::partition_point(band.blocks.begin(), band.blocks.end(),
                                              [&](const LatticeBlock& b) { return b.y < y; });
      if (above != band.blocks.end() && above->y == y) return;
      band.blocks.insert(above, LatticeBlock{y})->wanted_nodes = std::min(
          table_.roots.size(), demand_.tolerance > loose_tolerance ? first_mass_nodes - 1 : first_mass_nodes);
    };
    if (is_boost_invariant()) return add(0);
    if (first_rows_.empty()) first_rows_ = first_rapidities(table_, cells_, demand_);
    for (const double y : first_rows_) add(y);
    // A new band covers all that earlier questions needed too.
    const auto row_of = [&](const LatticeBlock& block) { return std::round(block.y / longest_step_in_y); };
    const double last = row_of(table_.bands[0].blocks.back());
    for (double row = row_of(table_.bands[0].blocks.front()); row <= last; ++row)
      add(row * longest_step_in_y);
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

  void set_scales() {
    AllowedErrors::set(table_, cells_, demand_, background_, weights_);
    for (const BlockInBand& each :
         blocks_where([](const LatticeBlock& b) { return b.settled_nodes == 0 && b.failed_attempts == 0; }))
      each.block->accuracy = accuracy_for(*each.block);
  }

  [[nodiscard]] double accuracy_for(const LatticeBlock& block) const {
    constexpr double part_of_allowed = 0.5;
    const double cancels =
        cells_.has_kinks
            ? 1
            : (block.total[columns_.gross()] / block.scale).largest();  // cuts leave little to cancel
    return min(budget_.accuracy(1, cancels), part_of_allowed * (block.allowed / block.scale).least());
  }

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
    const std::vector<double> pts = table_.pts();
    const double last_pt = pts.back();
    const auto ends_earlier = [](const LatticeBand& a, const LatticeBand& b) {
      return a.u[panel_size - 1] < b.u[panel_size - 1];
    };
    const std::vector<LatticeBlock>& last =
        std::max_element(table_.bands.begin(), table_.bands.end(), ends_earlier)->blocks;
    const auto has_more = [&](const LatticeBlock& block) {
      if (!is_needed(block.y, block.y)) return false;
      const std::vector<double> allowed = AllowedErrors::at(table_, block.y);
      double largest = 0;
      for (std::size_t k = 0; k < pts.size(); ++k) {
        if (k + 1 == pts.size() || pts[k + 1] > demand_.pt) largest = max(largest, allowed[k]);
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
      const std::vector<double> scales = AllowedErrors::at(table_, y);
      for (std::size_t i = 0; i < middles.size(); ++i) {
        const double own = grid.at(r, columns_.error())[i];
        const bool may_halve =
            reader.nodes()[reader.nodes().size() - middles.size() + i] - middles[i] > finest_step &&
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
    models.reserve(first.blocks.size());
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

  SeriesTable& table_;
  const CellGroup& cells_;
  std::vector<WeightedHadron> species_;
  Demand demand_;
  AllowedErrors::Background background_{nullptr, 0};
  LatticeColumns columns_;
  ErrorBudget budget_;
  std::vector<double> first_rows_;
  double weights_ = 0;  // of all species
  bool masses_hold_ = true;
};

}  // namespace particlize::detail
