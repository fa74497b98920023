#pragma once

#include <cstdint>
#include <deque>
#include <type_traits>
#include <variant>
#include <vector>

#include "particlize/cooper_frye/detail/cells/emitters.hpp"

namespace particlize::detail {

/// What a sampler keeps of the local distributions once it has its tables, which know the thermal shape of
/// each cell and a MomentumForm that corrects it.
class KeptCells {
 public:
  /// f det A, at one thermal momentum of the envelope.
  struct Density {
    double value;
    bool is_over_thermal;  // it is yet to be multiplied by what the tables give for Z g = 1
  };

  KeptCells() = default;
  KeptCells(const KeptCells&) = delete;
  KeptCells& operator=(const KeptCells&) = delete;
  virtual ~KeptCells() = default;

  /// The cells are numbered as PreparedSurface::cells was.
  [[nodiscard]] virtual Density density(std::size_t cell, const Hadron& hadron,
                                        const Momentum<double>& thermal) const = 0;
  virtual void prefetch(std::size_t cell) const = 0;
};

/// Of a ready-made shape it keeps only the normalization, and of any other all.
template <class Policy>
class KeptCellsOf : public KeptCells {
  using Own = LocalOf<Policy>;
  static constexpr bool is_in_tables =
      (is_deformed<Own> && std::is_copy_constructible_v<Own>) || std::is_same_v<Own, LinearizedLocal<>>;

 public:
  /// Takes the distributions out of the emitters, which are left without cells.
  explicit KeptCellsOf(Emitters<Policy>& emitters) {
    places_.reserve(emitters.cells.size());
    if constexpr (is_in_tables) weights_.reserve(emitters.cells.size());
    emitters.drain([&](auto&& locals) {
      if constexpr (is_in_tables) {
        if (const Own* own = std::get_if<0>(&locals)) {
          places_.push_back(static_cast<std::int32_t>(weights_.size()));
          weights_.push_back(Weight<Own>::of(*own));
          return;
        }
      }
      places_.push_back(~static_cast<std::int32_t>(whole_.size()));
      whole_.push_back(std::forward<decltype(locals)>(locals));
    });
  }

  [[nodiscard, gnu::flatten]] Density density(std::size_t cell, const Hadron& hadron,
                                              const Momentum<double>& thermal) const override {
    const std::int32_t place = places_[cell];
    if constexpr (is_in_tables) {
      if (place >= 0) return {weights_[place](hadron), true};
    }
    return Emitters<Policy>::visit(whole_[~place], [&](const auto& local) -> Density {
      const auto f = local.of(hadron);
      const Deformation& map = *f.envelope().thermal.map;
      return {map.det() * f(map(thermal, on_shell_energy(hadron.mass, thermal), hadron.baryon)), false};
    });
  }

  void prefetch(std::size_t cell) const override {
    const auto fetch = [](const auto& object) {
      constexpr std::size_t line = 64;
      for (std::size_t offset = 0; offset < sizeof object + line - 1; offset += line)
        __builtin_prefetch(reinterpret_cast<const char*>(&object) + std::min(offset, sizeof object - 1), 0,
                           2);
    };
    const std::int32_t place = places_[cell];
    place >= 0 ? fetch(weights_[place]) : fetch(whole_[~place]);
  }

 private:
  /// Z g det A.
  template <class Local>
  struct Weight {
    double det;

    static Weight of(const Local& local) { return {local.map().det()}; }
    double operator()(const Hadron& hadron) const { return det * hadron.degeneracy; }
  };
  template <class Normalization>
  struct Weight<DeformedLocal<Normalization>> {
    double det;
    Normalization Z;

    static Weight of(const DeformedLocal<Normalization>& local) {
      return {local.map().det(), local.normalization()};
    }
    double operator()(const Hadron& hadron) const {
      return det * hadron.degeneracy * normalization_of(Z, hadron);
    }
  };

  std::vector<std::int32_t> places_;  // in the weights, or its complement in the whole ones
  std::vector<Weight<Own>> weights_;
  std::deque<typename Emitters<Policy>::Locals> whole_;
};

}  // namespace particlize::detail
