#pragma once

#include <algorithm>
#include <vector>

#include "particlize/cooper_frye/window.hpp"

// A request for sums over species in windows of pT and y or eta, from total_observables() and SmoothTally.
// Each window has species of its own: the charged hadrons in one, and the protons in the next. All are
// answered in one pass over the cells. See "Windows" in docs/numerics.md.
namespace particlize::detail {

struct WindowTotals {
  WindowTotals() = default;

  /// The same PDG codes in all windows.
  WindowTotals(const std::vector<int>& codes, const std::vector<Window>& all) {
    for (const Window& window : all) add(codes, window);
  }

  void add(const std::vector<int>& codes, const Window& window) {
    group_of.push_back(std::find(groups.begin(), groups.end(), codes) - groups.begin());
    if (group_of.back() == groups.size()) groups.push_back(codes);
    windows.push_back(window);
  }

  /// The codes of all groups, each once. One that is twice in a group stays so, for the solver to refuse.
  [[nodiscard]] std::vector<int> species() const {
    std::vector<int> codes;
    for (const std::vector<int>& group : groups) {
      for (const int pdg : group) {
        if (std::count(codes.begin(), codes.end(), pdg) == 0 ||
            std::count(group.begin(), group.end(), pdg) > 1)
          codes.push_back(pdg);
      }
    }
    return codes;
  }

  /// The total of each window, from solve(codes, windows), which gives sums by species and then by window.
  template <class Solve>
  [[nodiscard]] std::vector<WindowYield> from(const Solve& solve) const {
    const std::vector<int> codes = species();
    const std::vector<WindowYield> each = solve(codes, windows);
    std::vector<WindowYield> totals(windows.size());
    for (std::size_t w = 0; w < windows.size(); ++w) {
      for (const int pdg : groups[group_of[w]])
        totals[w].add(
            each[(std::find(codes.begin(), codes.end(), pdg) - codes.begin()) * windows.size() + w]);
    }
    return totals;
  }

  std::vector<Window> windows;
  std::vector<std::vector<int>> groups;  // the different lists of codes
  std::vector<std::size_t> group_of;     // by window
};

}  // namespace particlize::detail
