#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

// The decay integrals that a FeedDown keeps between surfaces. They depend on the daughter and on the steps,
// and not on the surface, so an ensemble computes them once. ShellKernel (../feed/shell_kernel.hpp) makes and
// applies them. What is kept changes the time, and no result. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// The decay integral of one shell, as weights of the parents' spectra at the nodes [first, last) in their
/// transverse rapidity. All other nodes have the weight 0.
struct ShellWeights {
  int reach = 0;  // the largest distance from the daughter, in rows of rapidity
  int first = 0, last = 0;
  /// A line has the weights of one harmonic at one distance. It has `stride` numbers, and starts at the node
  /// `origin`.
  int origin = 0, stride = 0;
  std::vector<double> lines{};  // by distance and then by harmonic

  [[nodiscard]] bool empty() const { return first >= last; }
};

/// Threads may share this object.
class KernelStore {
 public:
  /// The step, the number of nodes, the highest harmonic, the daughter's mass and pT, and the first shell.
  using Key = std::array<double, 6>;
  using Shells = std::vector<ShellWeights>;

  /// The weights of at least `count` shells; make(place) gives those that are not yet there.
  /// Returns null instead if the store is full.
  std::shared_ptr<const Shells> of(const Key& key, std::size_t count,
                                   const std::function<ShellWeights(std::size_t)>& make) {
    std::unique_lock<std::mutex> lock(mutex_);
    const auto entry = kept_.find(key);
    std::shared_ptr<const Shells> known = entry != kept_.end() ? entry->second : nullptr;
    if (known && known->size() >= count) return known;
    if (numbers_ > most_numbers) return nullptr;
    lock.unlock();
    Shells shells = known ? *known : Shells();
    std::size_t added = 0;
    while (shells.size() < count) added += shells.emplace_back(make(shells.size())).lines.size();
    lock.lock();
    numbers_ += added;
    return kept_[key] = std::make_shared<const Shells>(std::move(shells));
  }

 private:
  /// A bound on memory: 200 MB.
  static constexpr std::size_t most_numbers = 25000000;

  std::mutex mutex_;
  std::map<Key, std::shared_ptr<const Shells>> kept_;
  std::size_t numbers_ = 0;
};

}  // namespace particlize::detail
