#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "particlize/core/units.hpp"
#include "particlize/core/vectors.hpp"

namespace particlize::detail {

/// Blackman and Vigna's xoshiro256++, with a state that depends on nothing but the seed, the event and the
/// use. Unlike a Mersenne twister, it costs nothing to start anew for each event.
class Random {
 public:
  enum class Use : std::uint64_t { sampling = 1, decays = 2 };
  using result_type = std::uint64_t;

  Random(std::uint64_t seed, std::uint64_t event, Use use) {
    // Each step is a bijection, so that different arguments give different states.
    state_[0] = mix(seed);
    state_[1] = mix(state_[0] + event);
    state_[2] = mix(state_[1] + static_cast<std::uint64_t>(use));
    state_[3] = mix(state_[2] ^ state_[0]);
    for (int i = 0; i < 8; ++i) (*this)();
  }

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }

  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = rotate(a + d, 23) + a;
    const std::uint64_t shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate(d, 45);
    return result;
  }

  /// In (0, 1).
  double uniform() {
    return (static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) + 0.5) * 0x1p-52;
  }

  /// An isotropic unit vector.
  Momentum<double> direction() {
    const double z = 2 * uniform() - 1;
    const double phi = 2 * pi * uniform();
    const double s = std::sqrt(1 - z * z);
    return {s * std::cos(phi), s * std::sin(phi), z};
  }

 private:
  static std::uint64_t rotate(std::uint64_t x, unsigned bits) { return x << bits | x >> (64 - bits); }

  /// The SplitMix64 step.
  static std::uint64_t mix(std::uint64_t x) {
    x += 0x9E3779B97F4A7C15U;
    x = (x ^ x >> 30U) * 0xBF58476D1CE4E5B9U;
    x = (x ^ x >> 27U) * 0x94D049BB133111EBU;
    return x ^ x >> 31U;
  }

  std::array<std::uint64_t, 4> state_{};
};

/// Walker's alias method: draws an index with given weights in constant time. Unlike Boost's, it can fetch
/// its entry ahead of the draw.
class AliasTable {
 public:
  AliasTable() = default;

  /// The weights are not negative.
  explicit AliasTable(const std::vector<double>& weights) : entries_(weights.size()) {
    for (const double weight : weights) total_ += weight;
    std::array<std::vector<std::size_t>, 2> lists;  // below and above the mean
    for (std::size_t i = 0; i < weights.size(); ++i) {
      entries_[i] = {total_ > 0 ? weights[i] / total_ * static_cast<double>(weights.size()) : 1, i};
      lists[entries_[i].keep < 1 ? 0 : 1].push_back(i);
    }
    while (!lists[0].empty() && !lists[1].empty()) {
      Entry& small = entries_[lists[0].back()];
      lists[0].pop_back();
      small.alias = lists[1].back();
      entries_[small.alias].keep -= 1 - small.keep;
      if (entries_[small.alias].keep < 1) {
        lists[0].push_back(small.alias);
        lists[1].pop_back();
      }
    }
  }

  [[nodiscard]] double total() const { return total_; }

  void prefetch(double uniform) const {
    __builtin_prefetch(&entries_[static_cast<std::size_t>(position(uniform))]);
  }

  [[nodiscard]] std::size_t draw(double uniform) const {
    const double x = position(uniform);
    const auto index = static_cast<std::int64_t>(x);
    const Entry& entry = entries_[static_cast<std::size_t>(index)];
    const std::array<std::size_t, 2> choices{entry.alias, static_cast<std::size_t>(index)};  // not a branch
    return choices[x - static_cast<double>(index) < entry.keep ? 1 : 0];
  }

 private:
  struct Entry {
    double keep;
    std::size_t alias;
  };

  [[nodiscard]] double position(double uniform) const {
    return uniform * (1 - 0x1p-52) * static_cast<double>(static_cast<std::int64_t>(entries_.size()));
  }

  std::vector<Entry> entries_;
  double total_ = 0;
};

}  // namespace particlize::detail
