#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/hadrons/hadron_list.hpp"

namespace particlize {

/// The points at which results are wanted, in any order. An axis that does not apply is empty.
struct Axes {
  std::vector<int> species;   ///< PDG codes
  std::vector<double> y;      ///< rapidity or pseudorapidity
  std::vector<double> pt{};   ///< GeV
  std::vector<double> phi{};  ///< radians

  /// The number of results.
  [[nodiscard]] std::size_t size() const {
    return species.size() * y.size() * std::max<std::size_t>(pt.size(), 1) *
           std::max<std::size_t>(phi.size(), 1);
  }

  friend bool operator==(const Axes& a, const Axes& b) {
    return a.species == b.species && a.y == b.y && a.pt == b.pt && a.phi == b.phi;
  }
};

/// The most results that one call may ask for: all 326 species at 101 pT and 101 rapidities fit.
inline constexpr std::size_t most_results = 4000000;

/// Throws InputError unless the axes are within the limits: pT from 0 to 1000 GeV, |y| <= 20, most_results.
inline void check(const Axes& axes) {
  const auto require = [](const std::vector<double>& values, const char* name, double least, double most) {
    for (const double value : values) {
      if (!(value >= least && value <= most)) {
        throw InputError(detail::text(name, " = ", value, " was asked for, expected ", least, " to ", most));
      }
    }
  };
  require(axes.pt, "pT", 0, 1000);
  require(axes.y, "y", -20, 20);
  require(axes.phi, "phi", -1000, 1000);
  if (axes.species.empty() || axes.y.empty()) throw InputError("no species or no rapidity was asked for");
  const auto length = [](const auto& axis) {
    return static_cast<double>(std::max<std::size_t>(axis.size(), 1));
  };
  const double results = length(axes.species) * length(axes.y) * length(axes.pt) * length(axes.phi);
  if (results > most_results) {
    throw InputError(detail::text("the grid has ", results, " points, more than the limit of ", most_results,
                                  "; split the request"));
  }
}

/// Values on a grid, with a report on the cells behind them. Results of separate batches of cells add.
template <class Value>
class Results {
 public:
  /// Nothing yet: the start of a sum over batches.
  Results() = default;

  /// The values are ordered by species, y, phi and then pT.
  Results(Axes axes, std::vector<Value> values, CellReport report)
      : axes_(std::move(axes)), values_(std::move(values)), report_(std::move(report)) {
    if (values_.size() != axes_.size()) throw InputError("the number of results does not match their axes");
  }

  /// The grid, the values by species, y, phi and then pT, and what happened to the cells.
  [[nodiscard]] const Axes& axes() const { return axes_; }
  [[nodiscard]] const std::vector<Value>& values() const { return values_; }
  [[nodiscard]] const CellReport& report() const { return report_; }

  /// The largest estimated error in the sense of Options::tolerance. It can exceed the tolerance only in a
  /// sum of batches that cancel each other.
  [[nodiscard]] double relative_error() const {
    double largest = 0;
    for (const Value& value : values_) largest = std::max(largest, value.relative_error());
    return largest;
  }

  /// Adds another batch of cells. Throws InputError if its axes differ.
  Results& operator+=(const Results& other) {
    if (other.values_.empty()) return *this;
    if (values_.empty()) return *this = other;
    if (!(axes_ == other.axes_)) throw InputError("results on different grids do not add");
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i].add(other.values_[i]);
    report_ += other.report_;
    return *this;
  }

 protected:
  [[nodiscard]] const Value& at(int pdg, std::size_t y, std::size_t phi, std::size_t pt) const {
    const auto found = std::find(axes_.species.begin(), axes_.species.end(), pdg);
    if (found == axes_.species.end()) throw InputError(detail::text("species ", pdg, " was not computed"));
    auto index = static_cast<std::size_t>(found - axes_.species.begin());
    for (const auto& [i, axis] :
         {std::pair(y, &axes_.y), std::pair(phi, &axes_.phi), std::pair(pt, &axes_.pt)}) {
      const std::size_t size = std::max<std::size_t>(axis->size(), 1);
      if (i >= size)
        throw InputError(detail::text("the index ", i, " is beyond an axis of ", size, " values"));
      index = index * size + i;
    }
    return values_[index];
  }

 private:
  Axes axes_;
  std::vector<Value> values_;
  CellReport report_;
};

/// dN/(2 pi pT dpT dy) and v_n(pT), eq:pT_spectra and eq:v2.
class Spectra : public Results<Harmonics> {
 public:
  using Results::Results;

  /// By PDG code and by the indices into axes().pt and axes().y.
  const Harmonics& operator()(int pdg, std::size_t pt, std::size_t y = 0) const { return at(pdg, y, 0, pt); }
};

/// E dN/d^3p = dN/(pT dpT dphi dy) in 1/GeV^2, eq:CooperFrye.
class InvariantSpectra : public Results<Harmonics> {
 public:
  using Results::Results;

  /// By PDG code and by the indices into axes().pt, axes().phi and axes().y.
  double operator()(int pdg, std::size_t pt, std::size_t phi, std::size_t y = 0) const {
    return at(pdg, y, phi, pt).value();
  }
};

/// dN/dy or dN/d(pseudorapidity), mean pT and integrated v_n.
class Yields : public Results<Yield> {
 public:
  using Results::Results;

  /// By PDG code and by the index into axes().y.
  const Yield& operator()(int pdg, std::size_t y = 0) const { return at(pdg, y, 0, 0); }

  /// The sum over all species, such as the charged ones.
  [[nodiscard]] Yield total(std::size_t y = 0) const {
    Yield sum;
    for (const int pdg : axes().species) sum.add((*this)(pdg, y));
    return sum;
  }
};

/// The codes of all charged species in a list.
inline std::vector<int> charged(const HadronList& list) {
  return list.where([](const Hadron& hadron) { return hadron.charge != 0; }).codes();
}

}  // namespace particlize
