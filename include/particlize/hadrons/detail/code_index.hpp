#pragma once

#include <cstdint>
#include <map>
#include <vector>

// A table from PDG codes to small numbers, for the hot loops of the sampled decays and of the species' own
// potentials. It is Knuth's multiplicative hash with open addressing, since a look-up in std::map or
// std::unordered_map would cost more than the work that follows it. See "Decays" in docs/sampling.md.
namespace particlize::detail {

class CodeIndex {
 public:
  static constexpr int absent = -1;

  explicit CodeIndex(const std::map<int, int>& numbers = {}) {
    constexpr std::size_t slots_per_code = 8;  // so that few codes share their first slot
    while (slots_.size() < slots_per_code * numbers.size()) slots_.resize(2 * slots_.size());
    for (const auto& [pdg, number] : numbers) slots_[slot_of(pdg)] = {pdg, number};
  }

  /// The number of a code, or `absent`.
  [[nodiscard]] int operator()(int pdg) const { return slots_[slot_of(pdg)].number; }

 private:
  struct Slot {
    int pdg = 0;
    int number = absent;
  };

  /// The slot of a code, or the free one that it would get.
  [[nodiscard]] std::size_t slot_of(int pdg) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = (static_cast<std::uint32_t>(pdg) * 2654435761U >> 12U) & mask;
    while (slots_[slot].pdg != pdg && slots_[slot].number != absent) slot = (slot + 1) & mask;
    return slot;
  }

  std::vector<Slot> slots_{1};
};

}  // namespace particlize::detail
