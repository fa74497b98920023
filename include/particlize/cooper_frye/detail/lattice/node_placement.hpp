#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/allowed_errors.hpp"
#include "particlize/cooper_frye/detail/lattice/first_nodes.hpp"
#include "particlize/cooper_frye/detail/lattice/tuning.hpp"

// Gives a SeriesTable its rapidities and pT, for SeriesRefinement: the first ones, and further ones wherever
// the interpolation of its total is worse than allowed. Nothing is summed over cells here. A block between
// others starts as their interpolation, and SeriesRefinement then computes those of its pT at which that is
// not good enough. Any other new block starts empty.
//     block, row  the spectra at one rapidity and 16 pT, for some masses ("nodes") and all flavours
//     band        all blocks of the same 16 pT, which are placed in u = asinh(pT/unit); bands may interleave
//     total       the weighted sum of the wanted spectra
//     gross       the sum of the moduli of the terms of a sum
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

class PARTICLIZE_SIMD_TAG NodePlacement {
 public:
  /// The arguments must outlive this object.
  NodePlacement(SeriesTable& table, const CellGroup& cells, const Demand& demand)
      : table_(table), cells_(cells), demand_(demand), columns_(table.columns) {}

  /// Adds the first nodes of the demand, as far as the table lacks them.
  void start() {
    if (table_.bands.empty()) {
      // Regulation bends the spectra sharply where it cuts them off, at some GeV. So its nodes are about even
      // in pT.
      if (cells_.is_regulated) table_.pt_unit *= lattice_tuning::regulated_unit_factor;
      table_.row_step = first_row_step(table_, cells_, demand_);
      const std::vector<double> nodes = first_momenta(table_, cells_, demand_);
      for (std::size_t k = 0; k < nodes.size(); k += panel_size)
        table_.bands.push_back(table_.band_at(&nodes[k]));
    }
    const std::vector<double> rows = first_rapidities(table_, cells_, demand_);
    for (LatticeBand& band : table_.bands) add_rows(band, rows);
  }

  /// Does one kind of refinement, the first that is needed: more rapidities, a higher end in pT, or more pT
  /// in between. Returns whether it has added any blocks.
  bool refine() {
    bool has_more = false;
    for (LatticeBand& band : table_.bands) has_more = halve_rapidities(band) || has_more;
    return has_more || extend_pt() || halve_pt();
  }

 private:
  static constexpr double finest_step = lattice_tuning::finest_step;

  /// Whether a range of rapidities overlaps that in which the demand needs spectra.
  [[nodiscard]] bool is_needed(double y_low, double y_high) const {
    return cells_.sum.geometry() == Geometry::boost_invariant ||
           (y_high >= demand_.y_from - demand_.reach && y_low <= demand_.y_to + demand_.reach);
  }

  /// Adds an empty block at each of these rapidities, unless the band has one within finest_step/4 of it.
  void add_rows(LatticeBand& band, const std::vector<double>& ys) const {
    for (const double y : ys) {
      const auto above =
          std::partition_point(band.blocks.begin(), band.blocks.end(),
                               [&](const LatticeBlock& b) { return b.y < y - finest_step / 4; });
      if (above != band.blocks.end() && above->y < y + finest_step / 4) continue;
      LatticeBlock& block = *band.blocks.insert(above, LatticeBlock{y});
      block.to_sum.set();
      block.wanted_nodes = std::min(
          table_.sqrt_masses.size(),
          lattice_tuning::first_mass_nodes - (demand_.tolerance > lattice_tuning::loose_tolerance ? 1 : 0));
    }
  }

  /// New blocks at the pT of a band and these rapidities, with spectra that are interpolated from the table.
  /// Block r takes its number of masses and its roughness from neighbours[r].
  [[nodiscard]] std::vector<LatticeBlock> interpolated(
      const LatticeBand& band, const std::vector<double>& ys,
      const std::vector<const LatticeBlock*>& neighbours) const {
    std::vector<LatticeBlock> blocks;
    std::size_t most_nodes = 0;
    for (std::size_t r = 0; r < ys.size(); ++r) {
      LatticeBlock& block = blocks.emplace_back(LatticeBlock{ys[r], neighbours[r]->nodes});
      block.spectra.resize(table_.place(block.wanted_nodes = block.nodes, 0));
      block.roughness = neighbours[r]->roughness;
      most_nodes = std::max(most_nodes, block.nodes);
    }
    const TableReader reader(table_, ys);
    for (std::size_t node = 0; node < most_nodes; ++node) {
      for (std::size_t f = 0; f < table_.series.flavours.size(); ++f) {
        SpectrumGrid grid(ys.size(), columns_, panel_size);
        reader.add(table_.series.flavours[f].at_mass(table_.series.node_mass(node)), band.pts(), grid,
                   Reading::gross);
        for (std::size_t r = 0; r < ys.size(); ++r) {
          if (node >= blocks[r].nodes) continue;
          Lanes* spectrum = &blocks[r].spectra[table_.place(node, f)];
          std::copy_n(grid.at(r), grid.row_size(), &spectrum[0][0]);
          columns_.set_log_size(spectrum);
        }
      }
    }
    return blocks;
  }

  /// Adds a row in the middle of each interval in y where the interpolation misses the allowed error at some
  /// pT. Returns whether it has added any.
  bool halve_rapidities(LatticeBand& band) const {
    const std::vector<double> nodes = band.rapidities();
    std::vector<double> ys;
    std::vector<const LatticeBlock*> neighbours;
    PanelSums point(columns_.count());
    for (std::size_t r = 1; r < nodes.size(); ++r) {
      if (!is_needed(nodes[r - 1], nodes[r]) || nodes[r] - nodes[r - 1] < finest_step) continue;
      const LatticeBlock& below = band.blocks[r - 1];
      const LatticeBlock& above = band.blocks[r];
      const Interpolant middle = Interpolant::among(nodes, (below.y + above.y) / 2, Trend::line);
      Lanes error =
          middle([&](std::size_t k) { return band.blocks[k].total.data(); }, columns_, point.data());
      // An interval is also too wide if the interpolation magnifies the errors of its nodes.
      for (int i = 0, c = columns_.error(); i < panel_size; ++i)
        error[i] = max(error[i], point[c][i] - lattice_tuning::harmless_magnification *
                                                   max(below.total[c][i], above.total[c][i]));
      const Lanes allowed =
          Lanes::generate([&](int i) { return std::sqrt(below.allowed[i]) * std::sqrt(above.allowed[i]); });
      if ((error / allowed).largest() <= 1) continue;
      ys.push_back((below.y + above.y) / 2);
      neighbours.push_back(above.nodes < below.nodes ? &above : &below);
    }
    if (ys.empty()) return false;
    for (LatticeBlock& block : interpolated(band, ys, neighbours)) band.blocks.push_back(std::move(block));
    std::sort(band.blocks.begin(), band.blocks.end(),
              [](const LatticeBlock& a, const LatticeBlock& b) { return a.y < b.y; });
    return true;
  }

  /// Adds a band above the highest pT, unless the spectra there are negligible. Returns whether it has.
  bool extend_pt() {
    const std::vector<double> pts = table_.pts();
    const double last_pt = pts.back();
    const LatticeBand& last =
        *std::find_if(table_.bands.begin(), table_.bands.end(),
                      [&](const LatticeBand& band) { return band.pt[panel_size - 1] == last_pt; });
    // Compares the total at the last pT with the largest error that is allowed from Demand::pt on. The factor
    // (last pT/Demand::pt)^2 gives a long tail more weight.
    const auto has_more = [&](const LatticeBlock& block) {
      if (!is_needed(block.y, block.y)) return false;
      const std::vector<double> allowed = AllowedErrors::at(table_, block.y);
      const auto first = std::upper_bound(pts.begin() + 1, pts.end(), demand_.pt) - pts.begin() - 1;
      return table_.emitted(block.total[0][panel_size - 1], block.total[columns_.gross()][panel_size - 1]) *
                 square(max(last_pt / demand_.pt, 1)) >
             lattice_tuning::negligible_at_end * *std::max_element(allowed.begin() + first, allowed.end());
    };
    if (last_pt > lattice_tuning::highest_pt ||
        std::none_of(last.blocks.begin(), last.blocks.end(), has_more))
      return false;
    constexpr double step = lattice_tuning::extension_step;
    const double end = last.u[panel_size - 1];
    std::vector<double> rows = first_rapidities(table_, cells_, demand_);
    for (double y = last.blocks.front().y; y < last.blocks.back().y + finest_step; y += table_.row_step)
      rows.push_back(y);  // the range that earlier demands needed
    table_.bands.push_back(table_.band_at(linspace(end + step, end + panel_size * step, panel_size).data()));
    add_rows(table_.bands.back(), rows);
    return true;
  }

  /// Halves the intervals in u that miss their allowed error in some row, and as many of the next worst as
  /// fill a band. The new bands get the rows of the band that has the most. Returns whether it has added any.
  bool halve_pt() {
    const auto has_fewer_rows = [](const LatticeBand& a, const LatticeBand& b) {
      return a.blocks.size() < b.blocks.size();
    };
    const LatticeBand& finest = *std::max_element(table_.bands.begin(), table_.bands.end(), has_fewer_rows);
    const std::vector<double> nodes = table_.pts();
    // For each interval: its largest ratio of error to allowed error, and the u of its middle.
    std::vector<std::pair<double, double>> errors;
    std::vector<double> middles;  // GeV
    for (std::size_t i = 1; i < nodes.size(); ++i) {
      errors.emplace_back(0, (table_.u_of(nodes[i - 1]) + table_.u_of(nodes[i])) / 2);
      middles.push_back(table_.pt_of(errors.back().second));
    }
    // The intervals are one fewer than the nodes, so halving all of them leaves one lane of a band to fill.
    const double spare = errors[0].second / 2;
    // With Reading::own_error, the error column gets the error of the interpolation in pT, and the gross
    // column the error that the nodes carry into it. More nodes help only where the former stands out.
    SpectrumGrid grid(finest.blocks.size(), columns_, middles.size());
    TableReader(table_, finest.rapidities()).add_total(1, middles, grid, Reading::own_error);
    std::vector<const LatticeBlock*> neighbours;
    for (const LatticeBlock& block : finest.blocks) {
      const std::size_t r = neighbours.size();
      neighbours.push_back(&block);
      const std::vector<double> allowed = AllowedErrors::at(table_, block.y);
      for (std::size_t i = 0; i < middles.size() && is_needed(block.y, block.y); ++i) {
        const double own = grid.at(r, columns_.error())[i];
        if (errors[i].second - table_.u_of(nodes[i]) > finest_step &&
            own > noise_margin * grid.at(r, columns_.gross())[i])
          errors[i].first = max(errors[i].first, own / ((allowed[i] + allowed[i + 1]) / 2));
      }
    }
    // Take the worst intervals first, until the rest are good enough and the last band is full.
    std::sort(errors.rbegin(), errors.rend());
    errors.emplace_back(0, spare);
    std::vector<double> us;
    for (const auto& [error, u] : errors) {
      if (error > 1 || us.size() % panel_size != 0) us.push_back(u);
    }
    std::sort(us.begin(), us.end());
    std::vector<LatticeBand> added;
    for (std::size_t k = 0; k < us.size(); k += panel_size) {
      LatticeBand& band = added.emplace_back(table_.band_at(&us[k]));
      band.blocks = interpolated(band, finest.rapidities(), neighbours);
    }
    std::move(added.begin(), added.end(), std::back_inserter(table_.bands));

    return !us.empty();
  }

  SeriesTable& table_;
  const CellGroup& cells_;
  const Demand& demand_;
  LatticeColumns columns_;
};

}  // namespace particlize::detail
