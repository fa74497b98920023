#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <type_traits>
#include <variant>
#include <vector>

#include "particlize/cooper_frye/detail/cells/emitters.hpp"
#include "particlize/cooper_frye/detail/fluxes/species_quadrature.hpp"
#include "particlize/distributions/detail/net_flux.hpp"

// The part of a prepared surface that a sampler keeps for its accept-reject step, behind an interface that
// names no policy. Steps::keep makes it once the sampler has built its tables, and the rest is freed. The
// tables hold each cell's thermal shape, and the MomentumForm of a linear correction. So of the two
// ready-made shapes only the factor Z g det A is kept, and any other local distribution is kept whole. Z is
// the normalization, g the degeneracy, and A the matrix of the map p(p') from the thermal momentum p' of the
// envelope, which bounds f, to the rest-frame momentum p. See "The bound" in docs/sampling.md.
namespace particlize::detail {

/// Gives f in any cell, for the sampler's candidates.
class KeptCells {
 public:
  /// f det A at one thermal momentum p', or only its factor Z g det A.
  struct Density {
    double value;
    /// If true, `value` is Z g det A, and is yet to be multiplied by the f that the tables give for Z g = 1.
    bool is_over_thermal;
  };

  KeptCells() = default;
  KeptCells(const KeptCells&) = delete;
  KeptCells& operator=(const KeptCells&) = delete;
  virtual ~KeptCells() = default;

  /// `cell` is the index that the cell had in PreparedSurface::cells, and `thermal` is p' in GeV.
  [[nodiscard]] virtual Density density(std::size_t cell, const Hadron& hadron,
                                        const Momentum<double>& thermal) const = 0;
  /// The flux of a species through the cell without any cut or regulation, if the cells were kept for that.
  /// It is by the rule; or without one by a closed form, and nothing if there is none.
  [[nodiscard]] virtual std::optional<double> net_flux(std::size_t cell, const Hadron& hadron,
                                                       const SpeciesMoments& moments,
                                                       const SpeciesQuadrature* rule) const = 0;
  /// Starts to load what density() will read for this cell into the cache.
  virtual void prefetch(std::size_t cell) const = 0;
};

/// The KeptCells of one policy. Cells in which the policy broke down are always kept whole, and so are all
/// for the net flux.
template <class Policy>
class KeptCellsOf : public KeptCells {
  using Own = LocalOf<Policy>;
  using StandIn = LocalOf<StandInOf<Policy>>;
  /// Whether the sampler's tables know the policy's f up to a Weight.
  static constexpr bool is_in_tables =
      (is_deformed<Own> && std::is_copy_constructible_v<Own>) || std::is_same_v<Own, LinearizedLocal<>>;

 public:
  /// Takes the distributions out of the emitters, which are left without cells.
  KeptCellsOf(Emitters<Policy>& emitters, bool for_net_flux) {
    if (for_net_flux &&
        ((can_regulate<Own> && !is_linearized<Own>) || (can_regulate<StandIn> && !is_linearized<StandIn>)))
      throw ModelError(
          "the net flux needs a distribution whose regulation can be undone, such as a LinearizedLocal");
    places_.reserve(emitters.cells.size());
    if constexpr (is_in_tables) weights_.reserve(emitters.cells.size());
    emitters.drain([&](const EmittingCell& cell, auto&& locals) {
      if (for_net_flux) normals_.push_back(cell.dsigma);
      if constexpr (is_in_tables) {
        if (const Own* own = std::get_if<0>(&locals); own != nullptr && !for_net_flux) {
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
      return {map.det() * f(map(thermal, on_shell_energy(hadron.mass, thermal), hadron)), false};
    });
  }

  [[nodiscard]] std::optional<double> net_flux(std::size_t cell, const Hadron& hadron,
                                               const SpeciesMoments& moments,
                                               const SpeciesQuadrature* rule) const override {
    const FourVector& dsigma = normals_[cell];
    return Emitters<Policy>::visit(whole_[cell], [&](const auto& local) -> std::optional<double> {
      if (rule == nullptr) return closed_net_flux(local.of(hadron), hadron, dsigma, moments);
      const auto flux_of = [&](const auto& f) { return as_tensors((*rule)(f, nullptr)).first.dot(dsigma); };
      if constexpr (is_linearized<std::decay_t<decltype(local)>>) {
        return flux_of(local.of(hadron).without_regulation());
      } else {
        return flux_of(local.of(hadron));
      }
    });
  }

  void prefetch(std::size_t cell) const override {
    const auto fetch = [](const auto& object) {
      constexpr std::size_t line = 64;  // bytes in a cache line
      for (std::size_t offset = 0; offset < sizeof object + line - 1; offset += line)
        __builtin_prefetch(reinterpret_cast<const char*>(&object) + std::min(offset, sizeof object - 1), 0,
                           2);
    };
    const std::int32_t place = places_[cell];
    place >= 0 ? fetch(weights_[place]) : fetch(whole_[~place]);
  }

 private:
  /// Z g det A as a function of the species. Z is 1 except in the deformed shape, which is specialized below.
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

  /// For each cell: its index in weights_, or, as a negative number, the complement ~i of its index in
  /// whole_.
  std::vector<std::int32_t> places_;
  std::vector<Weight<Own>> weights_;
  std::deque<typename Emitters<Policy>::Locals> whole_;
  std::vector<FourVector> normals_;  // dsigma of each cell, only for the net flux
};

}  // namespace particlize::detail
