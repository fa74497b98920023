#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/results.hpp"
#include "particlize/cooper_frye/window.hpp"

namespace particlize {

/// A value for each of some species in each of some windows. Batches of cells add.
template <class Value>
class InWindows : private Results<Value> {
  using Grid = Results<Value>;

 public:
  /// Nothing yet: the start of a sum over batches.
  InWindows() = default;

  /// The values are ordered by species and then by window.
  InWindows(std::vector<int> species, std::vector<Window> windows, std::vector<Value> results,
            CellReport cells)
      : Grid({std::move(species), std::vector<double>(windows.size())}, std::move(results), std::move(cells)),
        windows_(std::move(windows)) {
    count_negative_results();
  }

  using Grid::relative_error;
  using Grid::report;
  using Grid::values;

  [[nodiscard]] std::vector<int> species() const { return Grid::axes().species; }
  [[nodiscard]] std::vector<Window> windows() const { return windows_; }

  /// By PDG code and by the index into windows().
  [[nodiscard]] Value operator()(int pdg, Index window = 0) const { return Grid::at(pdg, window, 0, 0); }

  /// The sum over all species, and over some of them.
  [[nodiscard]] Value total(Index window = 0) const { return sum_of(Grid::axes().species, window); }
  [[nodiscard]] Value sum_of(const std::vector<int>& some, Index window = 0) const {
    Value sum;
    for (const int pdg : some) sum.add(Grid::at(pdg, window, 0, 0));
    return sum;
  }

  /// Adds the results of another batch of cells, as Results do. The windows must be the same.
  InWindows& operator+=(const InWindows& other) {
    if (!windows_.empty() && !other.windows_.empty() && windows_ != other.windows_)
      throw InputError("results in different windows do not add");
    Grid::operator+=(other);
    if (windows_.empty()) windows_ = other.windows_;
    count_negative_results();
    return *this;
  }

 private:
  void count_negative_results() {
    Grid::count_negative_results([this](std::size_t i) {
      const Window& window = windows_[i % windows_.size()];
      return std::pair(window.pt_from, window.pt_to);
    });
  }

  std::vector<Window> windows_;
};

}  // namespace particlize
