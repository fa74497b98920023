#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/axes.hpp"
#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/hadrons/hadron_list.hpp"

namespace particlize {

/// Values on a grid, with a report on the cells behind them. Results of separate batches of cells add.
template <class Value>
class Results {
 public:
  /// Nothing yet: the start of a sum over batches.
  Results() = default;

  /// The values are ordered by species, y, phi and then pT.
  Results(Axes axes, std::vector<Value> values, CellReport report,
          Longitudinal longitudinal = Longitudinal::rapidity)
      : axes_(std::move(axes)),
        values_(std::move(values)),
        report_(std::move(report)),
        longitudinal_(longitudinal) {
    if (values_.size() != axes_.size()) throw InputError("the number of results does not match their axes");
    count_negative_results();
  }

  /// The grid, the values by species, y, phi and then pT, and what happened to the cells. Like all accessors,
  /// they return a copy when they are called on a temporary.
  [[nodiscard]] const Axes& axes() const& { return axes_; }
  [[nodiscard]] Axes axes() const&& { return axes_; }
  [[nodiscard]] const std::vector<Value>& values() const& { return values_; }
  [[nodiscard]] std::vector<Value> values() const&& { return values_; }
  [[nodiscard]] const CellReport& report() const& { return report_; }
  [[nodiscard]] CellReport report() const&& { return report_; }

  /// Whether axes().y holds rapidities or pseudorapidities.
  [[nodiscard]] Longitudinal longitudinal() const { return longitudinal_; }

  /// The largest estimated error in the sense of Options::tolerance. It can exceed the tolerance only in a
  /// sum of batches that cancel each other.
  [[nodiscard]] double relative_error() const {
    double largest = 0;
    for (const Value& value : values_) largest = max(largest, value.relative_error());
    return largest;
  }

  /// Adds another batch of cells. Throws InputError, and changes nothing, if its axes, its harmonics or its
  /// geometry differ, or for dN/dy and dN/deta. Another model or hadron list gives a warning in the report.
  Results& operator+=(const Results& other) {
    if (other.values_.empty()) return *this;
    if (values_.empty()) return *this = other;
    if (!(axes_ == other.axes_)) throw InputError("results on different grids do not add");
    if (longitudinal_ != other.longitudinal_) throw InputError("dN/dy and dN/deta do not add");
    if (values_[0].order() != other.values_[0].order())
      throw InputError("results with different numbers of harmonics do not add");
    report_ += other.report_;
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i].add(other.values_[i]);
    count_negative_results();
    return *this;
  }

 protected:
  [[nodiscard]] const Value& at(int pdg, std::size_t y, std::size_t phi, std::size_t pt) const {
    const auto found = std::find(axes_.species.begin(), axes_.species.end(), pdg);
    if (found == axes_.species.end()) throw InputError(text("species ", pdg, " was not computed"));
    auto index = static_cast<std::size_t>(found - axes_.species.begin());
    for (const auto& [i, axis] :
         {std::pair(y, &axes_.y), std::pair(phi, &axes_.phi), std::pair(pt, &axes_.pt)}) {
      const std::size_t size = std::max<std::size_t>(axis->size(), 1);
      if (i >= size) throw InputError(text("the index ", i, " is beyond an axis of ", size, " values"));
      index = index * size + i;
    }
    return values_[index];
  }

  /// The index of a value on an axis, up to rounding. It may be left out if the axis has only one.
  static std::size_t find(const std::vector<double>& axis, std::optional<double> value, const char* name) {
    if (!value && axis.size() == 1) return 0;
    if (!value)
      throw InputError(text("there are ", axis.size(), " values of ", name, "; say which is meant"));
    const auto is_nearer = [&](double a, double b) { return std::abs(a - *value) < std::abs(b - *value); };
    const auto nearest = std::min_element(axis.begin(), axis.end(), is_nearer);
    constexpr double rounding = 1e-9;
    if (nearest == axis.end() || !(std::abs(*nearest - *value) <= rounding))
      throw InputError(text(name, " = ", *value, " was not computed, and results are not interpolated"));
    return static_cast<std::size_t>(nearest - axis.begin());
  }

  /// Counts in the report the results that are negative beyond their error. A yield whose mean pT is outside
  /// its range of pT counts too, since its spectrum must be negative somewhere. range_of(i) gives that range
  /// for result i, in GeV.
  template <class RangeOf>
  void count_negative_results(const RangeOf& range_of) {
    report_.negative_results = 0;
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const Value& v = values_[i];
      bool is_negative = v.value() < -v.error;
      if constexpr (std::is_base_of_v<Yield, Value>) {
        const auto [from, to] = range_of(i);
        const double slack = 2 * v.error * max(std::abs(v.mean_pt()), 1);
        is_negative = is_negative || v.pt_sum < from * v.value() - slack ||
                      (v.value() > 0 && v.pt_sum > to * v.value() + slack);
      }
      report_.negative_results += is_negative ? 1 : 0;
    }
  }

 private:
  void count_negative_results() {
    count_negative_results([](std::size_t) { return std::pair(0.0, detail::infinity); });
  }

  Axes axes_;
  std::vector<Value> values_;
  CellReport report_;
  Longitudinal longitudinal_ = Longitudinal::rapidity;
};

/// dN/(2 pi pT dpT dy), the mean of E dN/d^3p over phi, and v_n(pT) = <cos n phi>.
class Spectra : public Results<Harmonics> {
 public:
  using Results::Results;

  /// By PDG code and by the indices into axes().pt and axes().y.
  const Harmonics& operator()(int pdg, Index pt, Index y = 0) const& { return at(pdg, y, 0, pt); }
  Harmonics operator()(int pdg, Index pt, Index y = 0) const&& { return at(pdg, y, 0, pt); }

  /// By PDG code, pT in GeV and y, which may be left out if there is only one. Throws InputError for a point
  /// that is not on the axes.
  [[nodiscard]] Harmonics at_pt(int pdg, double pt, std::optional<double> y = {}) const {
    return at(pdg, find(axes().y, y, "y"), 0, find(axes().pt, pt, "pT"));
  }
};

/// E dN/d^3p = dN/(pT dpT dphi dy) in 1/GeV^2.
class InvariantSpectra : public Results<Harmonics> {
 public:
  using Results::Results;

  /// By PDG code and by the indices into axes().pt, axes().phi and axes().y.
  double operator()(int pdg, Index pt, Index phi, Index y = 0) const { return at(pdg, y, phi, pt).value(); }

  /// By PDG code and by the values of pT, phi and y, as in Spectra::at_pt.
  [[nodiscard]] double at_pt(int pdg, double pt, double phi, std::optional<double> y = {}) const {
    return at(pdg, find(axes().y, y, "y"), find(axes().phi, phi, "phi"), find(axes().pt, pt, "pT")).value();
  }
};

/// dN/dy or dN/d(pseudorapidity), mean pT and integrated v_n.
class Yields : public Results<Yield> {
 public:
  using Results::Results;

  /// By PDG code and by the index into axes().y.
  const Yield& operator()(int pdg, Index y = 0) const& { return at(pdg, y, 0, 0); }
  Yield operator()(int pdg, Index y = 0) const&& { return at(pdg, y, 0, 0); }

  /// By PDG code and y. Throws InputError for a y that is not on the axis.
  [[nodiscard]] Yield at_y(int pdg, double y) const { return (*this)(pdg, find(axes().y, y, "y")); }

  /// The sum over all species, such as the charged ones, by the index into axes().y or by its value.
  [[nodiscard]] Yield total(Index y = 0) const {
    Yield sum;
    for (const int pdg : axes().species) sum.add((*this)(pdg, y));
    return sum;
  }
  [[nodiscard]] Yield total_at_y(double y) const { return total(find(axes().y, y, "y")); }
};

/// The codes of all charged species in a list.
inline std::vector<int> charged(const HadronList& list) {
  return list.where([](const Hadron& hadron) { return hadron.charge != 0; }).codes();
}

}  // namespace particlize
