#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/series_table.hpp"

// Interpolates a SeriesTable, the stored thermal spectra of a series of species, to a grid in y and pT: first
// in the mass, then in y, and then in u = asinh(pT/unit). Lattice::Reader gives the result to the feed-down,
// and the refinement uses it to test and to extend the table.
//     block, band  the table's spectra at one rapidity and 16 pT, and all blocks of the same 16 pT
//     row          one of the rapidities that are read
//     column       one of the numbers at a point: the harmonics in phi, the gross, the error and log_size
//     gross        the sum of the moduli of the terms of a spectrum; log_size is ln(gross + error)
//     total        the weighted sum of the wanted spectra, which each block keeps
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// Spectra on a grid, by rapidity, column and pT. The columns are the harmonics and two more; see Reading.
/// Each column is padded with zeros to `stride` numbers, which are whole SIMD registers.
struct SpectrumGrid {
  SpectrumGrid(std::size_t rows, Columns of, std::size_t momenta)
      : columns(of.error() + 1),
        stride((momenta + register_size - 1) / register_size * register_size),
        values(rows * row_size()) {}

  [[nodiscard]] std::size_t row_size() const { return columns * stride; }
  [[nodiscard]] double* at(std::size_t row, int column = 0) {
    return &values[row * row_size() + column * stride];
  }
  [[nodiscard]] const double* at(std::size_t row, int column = 0) const {
    return &values[row * row_size() + column * stride];
  }

  static constexpr std::size_t register_size = widest_register_bytes / sizeof(double);
  std::size_t columns, stride;
  std::vector<double> values;
};

/// What the last two columns of a SpectrumGrid get.
enum class Reading {
  modulus,    // |spectrum|, but at least a small part of the gross; and the error
  gross,      // the gross, and the error
  own_error,  // the error that the nodes in pT carry along, and that of the interpolation between them
};

/// Reads a table at fixed rapidities. The table must not change while the reader is used. Threads may share a
/// reader.
class PARTICLIZE_SIMD_TAG TableReader {
 public:
  /// Nothing is added at rapidities outside those of a (3+1)d table, where its spectra have underflowed or
  /// are not wanted. A boost-invariant table has one block in each band, which serves every y.
  TableReader(const SeriesTable& table, const std::vector<double>& ys) : table_(table) {
    const std::vector<LatticeBlock>& blocks = table.bands[0].blocks;
    for (std::size_t row = 0; row < ys.size(); ++row) {
      if (blocks.size() == 1 || (ys[row] >= max(blocks.front().y, table.live_from) &&
                                 ys[row] <= min(blocks.back().y, table.live_to)))
        rows_.push_back(row);
    }
    stride_ = (rows_.size() + Real::size - 1) / Real::size * Real::size;
    for (std::size_t b = 0; b < table.bands.size(); ++b) {
      const std::vector<double> nodes = table.bands[b].rapidities();
      for (const std::size_t row : rows_) in_y_.push_back(Interpolant::among(nodes, ys[row], Trend::line));
      for (int i = 0; i < panel_size; ++i) u_.push_back(table.bands[b].u[i]);
    }
    // Harmonic n has the parity (-1)^n in pT. So the nodes up to about this u, which is six of the longest
    // steps, are mirrored to u < 0, and a point near pT = 0 has nodes on both sides.
    constexpr double mirrored = 1.5;
    std::sort(u_.begin(), u_.end());
    for (std::size_t k = 0; 2 * k + 1 < u_.size() && u_[2 * k] < mirrored; ++k)
      u_.insert(u_.begin(), -u_[2 * k + 1]);
  }

  /// Where the table ends, in GeV.
  [[nodiscard]] double last_pt() const { return table_.pt_of(u_.back()); }

  /// Adds the spectrum of a hadron that the table holds.
  void add(const Hadron& hadron, const std::vector<double>& pts, SpectrumGrid& grid,
           Reading reading = Reading::modulus) const {
    AtMass at_mass(table_, hadron);
    add(at_mass, at_mass.factor, pts, grid, reading);
  }

  /// Adds `factor` times the table's total.
  void add_total(double factor, const std::vector<double>& pts, SpectrumGrid& grid, Reading reading) const {
    const auto total = [](const LatticeBlock& block, Lanes* columns) {
      std::copy(block.total.begin(), block.total.end(), columns);
    };
    add(total, factor, pts, grid, reading);
  }

 private:
  using Real = Batch<double>;

  /// Adds `factor` times the spectrum whose columns of_block(block, columns) sets for each block. The
  /// interpolation in pT has a rapidity in each SIMD lane.
  template <class OfBlock>
  void add(OfBlock& of_block, double factor, const std::vector<double>& pts, SpectrumGrid& grid,
           Reading reading) const {
    if (rows_.empty()) return;
    const LatticeColumns columns = table_.columns;
    const std::size_t width = columns.count() * stride_;
    const std::vector<double> at_rows = along_y(of_block);
    std::vector<double> point(width);
    for (std::size_t i = 0; i < pts.size(); ++i) {
      const double u = table_.u_of(pts[i]);
      if (u > u_.back()) {
        add_beyond_end(&at_rows[(u_.size() - 1) * width], width, factor, pts[i],
                       grid.at(0, columns.error()) + i, grid.row_size());
        continue;
      }
      const Interpolant in_pt = Interpolant::among(u_, u, Trend::cubic);
      for (std::size_t r = 0; r < stride_; r += Real::size) {
        const Real own =
            in_pt([&](std::size_t k) { return &at_rows[k * width + r]; }, columns, stride_, &point[r]);
        double* gross = &point[columns.gross() * stride_ + r];  // the error column is stride_ further
        if (reading == Reading::modulus)
          fast_max(abs(Real::load(&point[r])), table_.least_modulus() * Real::load(gross)).store(gross);
        if (reading != Reading::own_error) continue;
        (Real::load(gross + stride_) - own).store(gross);
        own.store(gross + stride_);
      }
      for (std::size_t r = 0; r < rows_.size(); ++r) {
        double* to = grid.at(rows_[r]) + i;
        for (int c = 0; c <= columns.error(); ++c) to[c * grid.stride] += factor * point[c * stride_ + r];
      }
    }
  }

  /// Interpolates in y. Returns the spectra at all nodes of u_, by node, column and row.
  template <class OfBlock>
  [[nodiscard]] std::vector<double> along_y(OfBlock& of_block) const {
    const LatticeColumns columns = table_.columns;
    const std::size_t count = columns.count();
    std::vector<double> result(u_.size() * count * stride_);
    PanelSums point(count);
    for (std::size_t b = 0; b < table_.bands.size(); ++b) {
      const LatticeBand& band = table_.bands[b];
      std::vector<PanelSums> at_blocks(band.blocks.size());  // each is computed when it is first needed
      std::array<double*, panel_size> to{};
      for (int i = 0; i < panel_size; ++i) to[i] = &result[place_of(band.u[i]) * count * stride_];
      for (std::size_t r = 0; r < rows_.size(); ++r) {
        const Interpolant& in_y = in_y_[b * rows_.size() + r];
        for (const std::size_t k : in_y) {
          if (!at_blocks[k].empty()) continue;
          at_blocks[k].resize(count);
          of_block(band.blocks[k], at_blocks[k].data());
        }
        in_y([&](std::size_t k) { return at_blocks[k].data(); }, columns, point.data());
        for (int i = 0; i < panel_size; ++i) {
          for (std::size_t c = 0; c < count; ++c) to[i][c * stride_ + r] = point[c][i];
        }
      }
    }
    // Fill the mirrored nodes. Column c holds the harmonic (c + 1)/2, and the odd ones change sign.
    for (std::size_t k = 0; u_[k] < 0; ++k) {
      for (int c = 0; c < columns.count(); ++c) {
        const double sign = c < columns.harmonics() && (c + 1) / 2 % 2 == 1 ? -1 : 1;
        const double* from = &result[(place_of(-u_[k]) * count + c) * stride_];
        std::transform(from, from + stride_, &result[(k * count + c) * stride_],
                       [&](double x) { return sign * x; });
      }
    }
    return result;
  }

  [[nodiscard]] std::size_t place_of(double u) const {
    return std::lower_bound(u_.begin(), u_.end(), u) - u_.begin();
  }

  /// Above the table's last pT the spectrum is taken as 0, with the error that it would be if it went on
  /// falling half as steeply as over the last few nodes, and at least by an e-fold per last pT. `last` points
  /// to the last node of along_y(), whose nodes are `width` apart; `error` to the grid's error at this pT in
  /// row 0.
  void add_beyond_end(const double* last, std::size_t width, double factor, double pt, double* error,
                      std::size_t row_size) const {
    constexpr std::size_t back = 3;  // the slope is measured over so many intervals
    const double last_pt = this->last_pt();
    const double distance = last_pt - table_.pt_of(u_[u_.size() - 1 - back]);
    const double* log_size = last + table_.columns.log_size() * stride_;
    for (std::size_t r = 0; r < stride_; r += Real::size) {
      const Real slope =
          fast_max((Real::load(log_size + r - back * width) - Real::load(log_size + r)) * (0.5 / distance),
                   1 / last_pt);
      const auto at = [&](int column) { return Real::load(last + column * stride_ + r); };
      const Real size = factor *
                        (table_.emitted(at(0), at(table_.columns.gross())) + at(table_.columns.error())) *
                        fast_exp(slope * (last_pt - pt));
      for (std::size_t i = r; i < std::min(r + Real::size, rows_.size()); ++i)
        error[rows_[i] * row_size] += size[static_cast<int>(i - r)];
    }
  }

  const SeriesTable& table_;
  std::vector<std::size_t> rows_;  // the places of those rapidities that the table covers
  std::size_t stride_;             // their number, in whole registers
  std::vector<Interpolant> in_y_;  // by band and row
  std::vector<double> u_;          // the nodes of all bands, rising, after the mirrored ones
};

}  // namespace particlize::detail
