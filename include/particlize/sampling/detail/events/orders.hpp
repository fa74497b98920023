#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "particlize/sampling/detail/events/placement.hpp"
#include "particlize/sampling/detail/events/thinning.hpp"

// Samples hadrons of which something is already decided: their charges, in canonical events, or their cell
// and species, with the net flux. An *order* is the request for one such hadron. It gets *proposals* (trial
// hadrons) until one is kept, so that the rest of it has the distribution that it has in the plain sampler.
// See "Conserved charges" and "Net flux" in docs/sampling.md.
namespace particlize::detail {

/// The chooser for Candidates::draw, in place of AnyHadron. A Source has a type Order, and the members of
/// AnyHadron with an order in place of the first argument. The queue holds the orders of the three blocks
/// that are under way: the present one, the next, and the one after that.
template <class Source>
class OrderQueue {
  using Order = typename Source::Order;

 public:
  explicit OrderQueue(const Source& source) : source_(source) {}
  OrderQueue(const OrderQueue&) = delete;
  OrderQueue& operator=(const OrderQueue&) = delete;

  /// Advances the blocks, and moves orders from the end of the list into the last block. Returns their
  /// number.
  int next_block(std::vector<Order>& orders) {
    std::rotate(blocks_.begin(), blocks_.begin() + 1, blocks_.end());
    const std::size_t count = std::min<std::size_t>(orders.size(), Candidates::capacity);
    std::copy_n(orders.data() + orders.size() - count, count, blocks_[2]);
    orders.resize(orders.size() - count);
    return static_cast<int>(count);
  }

  /// The order behind proposal i of the present block.
  [[nodiscard]] const Order& order(int i) const { return blocks_[0][i]; }

  void prefetch(int i, std::uint64_t bits) const { source_.prefetch(blocks_[2][i], bits); }
  [[nodiscard]] std::uint32_t cell(int i, std::uint64_t bits) const {
    return source_.cell(blocks_[1][i], bits);
  }
  [[nodiscard]] ChosenHadron hadron(int i, const CellRecord& record, Random& random) const {
    return source_.hadron(order(i), record, random);
  }

 private:
  const Source& source_;
  std::array<std::array<Order, Candidates::capacity>, 3> storage_{};
  std::array<Order*, 3> blocks_{storage_[0].data(), storage_[1].data(),
                                storage_[2].data()};  // the present one first
};

/// Appends a hadron for each order, and uses up the orders. An Order has a member `slice`, the range of eta
/// in which it must lie, or null. Returns false if it gives up after `most_tries` proposals.
template <class Source>
[[nodiscard]] bool fill_orders(const Source& source, std::vector<typename Source::Order>& orders,
                               const SamplingTables& tables, const Thinning& thin, Placement& place,
                               double most_tries, Random& random, Event& event) {
  Candidates candidates(tables, random);
  OrderQueue<Source> queue(source);
  std::array<const EtaRange*, Candidates::capacity> slices{};
  for (std::size_t unfilled = orders.size(); unfilled > 0;) {
    candidates.draw(queue.next_block(orders), queue);
    if ((most_tries -= candidates.size) < 0) return false;
    Thinning::Indices kept;
    const int count = thin(candidates, kept);
    std::array<bool, Candidates::capacity> is_kept{};
    for (int k = 0; k < count; ++k) {
      is_kept[kept[k]] = true;
      slices[k] = queue.order(kept[k]).slice;
    }
    place(candidates, kept, count, random, event, slices[0] != nullptr ? slices.data() : nullptr);
    // Put the rejected orders back. To avoid a branch, each is written, and `end` moves on only if it stays.
    std::size_t end = orders.size();
    orders.resize(end + candidates.size);
    for (int i = 0; i < candidates.size; end += is_kept[i++] ? 0 : 1) orders[end] = queue.order(i);
    orders.resize(end);
    unfilled -= static_cast<std::size_t>(count);
  }
  return true;
}

}  // namespace particlize::detail
