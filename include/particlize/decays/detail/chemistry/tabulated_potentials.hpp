#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <vector>

#include "particlize/decays/detail/chemistry/contents.hpp"
#include "particlize/decays/partial_equilibrium.hpp"
#include "particlize/surface/cell.hpp"

// Defines tabulated_potentials() of decays/partial_equilibrium.hpp: a hydro code's table, extended to all
// species by their contents, and linear in the energy density between its rows.
// See "A hydro code's own table" in docs/chemistry.md.
namespace particlize {
namespace detail {

class TabulatedPotentials : public OwnPotentials {
 public:
  TabulatedPotentials(const HadronList& list, const DecayTable& decays, const PotentialTable& table)
      : energy_densities_(table.energy_densities) {
    const auto column_of = [&](const Hadron& h) {
      auto found = std::find(table.codes.begin(), table.codes.end(), h.pdg);
      if (found == table.codes.end() && h.baryon < 0)
        found = std::find(table.codes.begin(), table.codes.end(), -h.pdg);
      return static_cast<std::size_t>(found - table.codes.begin());
    };
    Contents contents(list, decays, [&](const Hadron& h) { return column_of(h) < table.codes.size(); });
    const auto potential = [&](int pdg, const std::vector<double>& row) {
      double sum = 0;
      for (const auto& [end, count] : contents.of(pdg)) {
        const std::size_t column = column_of(contents.particle(end));
        column < row.size() ? void(sum += count * row[column]) : contents.note_without_potential(end);
      }
      return sum;
    };
    // A mean of the rows with irregular weights is equal only for species that are equal in all rows.
    std::vector<double> mean(table.codes.size());
    for (std::size_t r = 0; r < table.rows.size(); ++r) {
      const double weight = 2 + std::sin(square(static_cast<double>(r)));
      for (std::size_t j = 0; j < mean.size(); ++j)
        mean[j] += weight * table.rows[r][j] / static_cast<double>(table.rows.size());
    }
    std::map<int, double> fingerprints;
    for (const Hadron& hadron : list) fingerprints[hadron.pdg] = potential(hadron.pdg, mean);
    const std::vector<int> codes = set_classes(fingerprints);

    for (std::size_t r = 0; r < table.rows.size(); ++r) {
      const bool has_slope = r + 1 < energy_densities_.size();
      if (!energy_densities_.empty() || r == 0 || table.rows[r] != table.rows[r - 1]) {
        Piece& added = pieces_.emplace_back(Piece{this, pieces_.size(), has_slope ? 2U : 1U, {}});
        for (const int pdg : codes) {
          const double value = potential(pdg, table.rows[r]);
          if (has_slope) added.coefficients.push_back(potential(pdg, table.rows[r + 1]) - value);
          added.coefficients.push_back(value);
        }
      }
      piece_of_row_.push_back(pieces_.size() - 1);
    }
    label = table.name;
    warnings = contents.warnings(table.name + " lacks them");
    cell_rows = energy_densities_.empty() && pieces_.size() > 1 ? table.rows.size() : 0;
  }

  [[nodiscard]] std::optional<double> place(double /*temperature*/, std::optional<double> energy_density,
                                            std::size_t cell) const override {
    const std::vector<double>& e = energy_densities_;
    if (e.size() < 2) return static_cast<double>(piece_of_row_[std::min(cell, piece_of_row_.size() - 1)]);
    if (!(energy_density.value_or(0) > 0))
      throw InputError("the potentials of " + label +
                       " depend on the hydro code's own energy density, which is not given; --pce "
                       "(partial_equilibrium) needs only T");
    const double held = std::clamp(*energy_density, e.front(), e.back());
    const auto above = std::upper_bound(e.begin(), e.end() - 1, held);
    return static_cast<double>(above - e.begin() - 1) + (held - above[-1]) / (*above - above[-1]);
  }

  [[nodiscard]] const Piece& piece(std::size_t index) const override { return pieces_.at(index); }

 private:
  std::vector<double> energy_densities_;
  std::vector<Piece> pieces_;
  std::vector<std::size_t> piece_of_row_;  // equal rows of neighbouring cells share one
};

inline void check_table(const PotentialTable& table) {
  const std::vector<double>& e = table.energy_densities;
  if (table.rows.empty() || (!e.empty() && e.size() != table.rows.size()))
    throw InputError("expected at least one row, and an energy density for each row or for none");
  for (std::size_t r = 0; r < e.size(); ++r) {
    if (!std::isfinite(e[r]) || (r > 0 && !(e[r] > e[r - 1])))
      throw InputError(text("the energy density ", e[r], " of row ", r + 1,
                            " does not rise; a file with a row for each cell must be named decdat_mu.dat"));
  }
  for (const int pdg : table.codes) {
    if (std::count(table.codes.begin(), table.codes.end(), pdg) > 1)
      throw InputError(text("the code ", pdg, " is there twice"));
  }
  for (const std::vector<double>& row : table.rows) {
    if (row.size() != table.codes.size()) throw InputError("each row needs one potential for each code");
    for (const double mu : row) {
      if (!(std::abs(mu) <= largest_potential))
        throw InputError(text("a potential is ", mu, ", expected at most ", largest_potential, " GeV"));
    }
  }
}

}  // namespace detail

PARTICLIZE_INLINE std::shared_ptr<const OwnPotentials> tabulated_potentials(const HadronList& list,
                                                                            const DecayTable& decays,
                                                                            const PotentialTable& table) {
  with_context([&] { return table.name; }, [&] { detail::check_table(table); });
  const auto is_zero = [](const std::vector<double>& row) {
    return std::all_of(row.begin(), row.end(), [](double mu) { return mu == 0; });
  };
  if (std::all_of(table.rows.begin(), table.rows.end(), is_zero)) return nullptr;
  return std::make_shared<const detail::TabulatedPotentials>(list, decays, table);
}

}  // namespace particlize
