#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "particlize/core/detail/hash.hpp"
#include "particlize/core/units.hpp"
#include "particlize/core/vectors.hpp"

// The random numbers of the samplers and of the sampled decays: a generator that starts anew for each event,
// so that event k depends only on the seed and k; a SIMD form of it; and the alias method for drawing an
// index by weight. Any change here changes the events of every seed. See "Sampling" in docs/sampling.md.
namespace particlize::detail {

/// A step of Blackman and Vigna's xoshiro256++, on 64-bit words or on vectors of them.
template <class State, class Word>
[[gnu::always_inline]] inline void xoshiro_step(State& state, Word& result) {
  result = state[0] + state[3];
  result = (result << 23U | result >> 41U) + state[0];
  const Word shifted = state[1] << 17U;
  state[2] ^= state[0];
  state[3] ^= state[1];
  state[1] ^= state[2];
  state[0] ^= state[3];
  state[2] ^= shifted;
  state[3] = state[3] << 45U | state[3] >> 19U;
}

/// The generator xoshiro256++, with a state that depends on nothing but the seed, the event and the use.
/// Unlike a Mersenne twister, it costs nothing to start anew for each event. Boost's distributions accept it.
class Random {
 public:
  /// Keeps the numbers for the hadrons of an event independent of those for its decays.
  enum class Use : std::uint64_t { sampling = 1, decays = 2 };
  using result_type = std::uint64_t;

  Random(std::uint64_t seed, std::uint64_t event, Use use) {
    // Each step is a bijection, so that different arguments give different states.
    state_[0] = mix(seed);
    state_[1] = mix(state_[0] + event);
    state_[2] = mix(state_[1] + static_cast<std::uint64_t>(use));
    state_[3] = mix(state_[2] ^ state_[0]);
    for (int i = 0; i < 8; ++i) (*this)();  // discards the first outputs, to mix the four words
  }

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }

  result_type operator()() {
    std::uint64_t result = 0;
    xoshiro_step(state_, result);
    return result;
  }

  /// Uniform in (0, 1), without the ends.
  double uniform() {
    return (static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) + 0.5) * 0x1p-52;
  }

  /// The seed for the piece of a surface that starts at `first_cell`, in the batch with the user's number
  /// `batch`. If both are 0, it is the user's seed.
  static std::uint64_t seed_of_part(std::uint64_t seed, std::uint64_t batch, std::uint64_t first_cell) {
    return batch == 0 && first_cell == 0 ? seed : mix(mix(mix(seed) + batch) + first_cell);
  }

  /// An isotropic unit vector, from a point in the unit disc (Marsaglia, Ann. Math. Stat. 43, 645).
  Momentum<double> direction() {
    for (;;) {
      const std::uint64_t bits = (*this)();
      const double a = (static_cast<std::int32_t>(bits) + 0.5) * 0x1p-31;
      const double b = (static_cast<std::int32_t>(bits >> 32U) + 0.5) * 0x1p-31;
      const double r2 = a * a + b * b;
      if (r2 >= 1) continue;
      const double factor = 2 * std::sqrt(1 - r2);
      return {factor * a, factor * b, 1 - 2 * r2};
    }
  }

 private:
  std::array<std::uint64_t, 4> state_{};
};

/// Makes eight uniform floats in (0, 1] for each of 16 SIMD lanes at a time. The numbers do not depend on the
/// width of the registers: there are always eight generators, and each 64-bit output serves two lanes.
class PARTICLIZE_SIMD_TAG UniformLanes {
 public:
  static constexpr int size = 16;

  explicit UniformLanes(Random& seeder) {
    for (int stream = 0; stream < size / 2; ++stream) {
      for (auto& word : state_[stream / words]) word[stream % words] = seeder();
    }
  }

  /// Draws all numbers anew, each from 31 random bits.
  void refill() {
    for (int part = 0; part < parts; ++part) {
#pragma GCC unroll 8
      for (auto& row : numbers_) {
        Words bits;
        xoshiro_step(state_[part], bits);
        const auto positive = bit_cast<Register<float>::Bits>(bits) & 0x7FFFFFFF;
        row[part] =
            Batch<float>(__builtin_convertvector(positive, Register<float>::Values)) * 0x1p-31 + 0x1p-32;
      }
    }
  }

  /// Number `which`, from 0 to 7, of one register of lanes from `first_lane` on.
  [[nodiscard]] Batch<float> at(int which, int first_lane) const {
    return numbers_[which][first_lane / Batch<float>::size];
  }

 private:
  static constexpr int words = register_bytes / 8;         // generators in a register
  static constexpr int parts = size / Batch<float>::size;  // registers that hold the 16 lanes
  using Words = Packed<std::uint64_t, register_bytes>::Values;

  Words state_[parts][4]{};  // NOLINT(modernize-avoid-c-arrays): std::array would drop the vector attribute
  std::array<std::array<Batch<float>, parts>, 8> numbers_{};
};

/// Walker's alias method: draws an index with given weights in constant time. A draw picks an entry
/// uniformly, and returns either that entry's own index or its alias. Unlike Boost's table, this one can
/// prefetch the entry.
class AliasTable {
 public:
  struct Entry {
    std::uint32_t keep;  // the chance of returning the own index, times 2^32
    std::uint32_t alias;
  };

  AliasTable() = default;

  /// The weights must not be negative. If all are 0, the indices are equally likely.
  explicit AliasTable(std::vector<double> weights) : entries_(weights.size()) {
    for (const double weight : weights) total_ += weight;
    std::array<std::vector<std::uint32_t>, 2> lists;  // below and above the mean
    for (std::uint32_t i = 0; i < weights.size(); ++i) {
      weights[i] = total_ > 0 ? weights[i] / total_ * static_cast<double>(weights.size()) : 1;
      entries_[i] = {0, i};
      lists[weights[i] < 1 ? 0 : 1].push_back(i);
    }
    // Fill up each entry below the mean from one above it. An entry that is left over is its own alias.
    while (!lists[0].empty() && !lists[1].empty()) {
      const std::uint32_t small = lists[0].back();
      const std::uint32_t large = lists[1].back();
      lists[0].pop_back();
      entries_[small] = {static_cast<std::uint32_t>(std::fmin(weights[small] * 0x1p32 + 0.5, 0x1p32 - 1)),
                         large};
      weights[large] -= 1 - weights[small];
      if (weights[large] < 1) {
        lists[0].push_back(large);
        lists[1].pop_back();
      }
    }
  }

  [[nodiscard]] double total() const { return total_; }

  /// prefetch() and draw() take 64 random bits; the same bits lead to the same entry.
  [[gnu::always_inline]] void prefetch(std::uint64_t bits) const {
    __builtin_prefetch(&entries_[position(size_, bits) >> 32U]);
  }
  [[nodiscard]] std::uint32_t draw(std::uint64_t bits) const { return draw(entries_.data(), size_, bits); }

  /// Many small tables are faster with their entries copied into one array. The static draw() reads such a
  /// copy.
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] static std::uint32_t draw(const Entry* entries, std::uint64_t size, std::uint64_t bits) {
    const std::uint64_t x = position(size, bits);
    const auto index = static_cast<std::uint32_t>(x >> 32U);
    const Entry& entry = entries[index];
    const std::uint32_t keep = static_cast<std::uint32_t>(x) < entry.keep ? ~0U : 0U;  // a mask, not a branch
    return (index & keep) | (entry.alias & ~keep);
  }

 private:
  /// size times bits/2^64 in fixed point. The upper 32 bits pick the entry, and the lower 32 decide on its
  /// alias.
  [[nodiscard]] static std::uint64_t position(std::uint64_t size, std::uint64_t bits) {
    return (bits >> 32U) * size + ((bits & 0xFFFFFFFFU) * size >> 32U);
  }

  std::vector<Entry> entries_;
  std::uint64_t size_ = entries_.size();
  double total_ = 0;
};

}  // namespace particlize::detail
