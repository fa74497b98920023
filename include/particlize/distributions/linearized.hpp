#pragma once

#include <cmath>
#include <memory>
#include <type_traits>
#include <utility>

#include "particlize/core/units.hpp"
#include "particlize/distributions/deformed.hpp"
#include "particlize/distributions/momentum_form.hpp"

// The second of the two shapes: a thermal distribution with a linear correction.
namespace particlize {

/// The distribution f0 = g / (exp(E0/T - alpha) + Theta) that is corrected: equilibrium, or the anisotropic
/// distribution, for which E0 = E_a and T = Lambda.
struct Background {
  double temperature;  ///< GeV
  SpeciesPotentials alpha;
  double alpha_perp = 1;
  double alpha_L = 1;
};

template <class Correction>
class Linearized;

/// f = f0 (1 + constant + f0bar correction(hadron, E0, p)) for all species in a cell. The correction is a
/// MomentumForm, or any function that is generic in the number type of E0 and p.
template <class Correction = MomentumForm>
class LinearizedLocal {
 public:
  /// Throws ModelError for coefficients that are not finite.
  LinearizedLocal(const Background& background, Correction correction, double constant = 0)
      : background_(background),
        correction_(std::move(correction)),
        constant_(constant),
        map_(map_of(background)) {
    if constexpr (std::is_same_v<Correction, MomentumForm>) check(correction_);
    if (!std::isfinite(constant)) throw ModelError("the constant of a linear correction is not finite");
  }

  /// mu/T of the background.
  [[nodiscard]] const SpeciesPotentials& alpha() const& { return background_.alpha; }
  [[nodiscard]] SpeciesPotentials alpha() const&& { return background_.alpha; }

  /// From now on holds delta f within -f0 and f0.
  void regulate() { limit_ = 1; }

  /// Promises that the correction has no kink or step in p. A policy does so with `smooth_correction`.
  void declare_smooth() { is_smooth_ = true; }

  /// The map of the background, and the correction, which all species share.
  [[nodiscard]] const Deformation& map() const& { return *map_; }
  [[nodiscard]] Deformation map() const&& { return *map_; }
  [[nodiscard]] const Correction& correction() const& { return correction_; }
  [[nodiscard]] Correction correction() const&& { return correction_; }

  /// The distribution of one species. It refers to this object and to the hadron.
  [[nodiscard]] Linearized<Correction> of(const Hadron& hadron) const& { return {*this, hadron}; }
  void of(const Hadron&) const&& = delete;

 private:
  friend class Linearized<Correction>;

  /// All isotropic backgrounds share one map, which no cell owns. That halves the size of a cell.
  static std::shared_ptr<const Deformation> map_of(const Background& b) {
    static const Deformation identity;
    if (b.alpha_perp == 1 && b.alpha_L == 1) return {std::shared_ptr<void>(), &identity};
    return std::make_shared<const Deformation>(diagonal_matrix(b.alpha_perp, b.alpha_perp, b.alpha_L));
  }

  Background background_;
  Correction correction_;
  double constant_;
  double limit_ = detail::infinity;  // of |delta f| / f0
  bool is_smooth_ = false;
  std::shared_ptr<const Deformation> map_;
};

/// The linearized distribution of one species.
template <class Correction>
class Linearized {
 public:
  Linearized(const LinearizedLocal<Correction>& local, const Hadron& hadron)
      : local_(&local),
        hadron_(&hadron),
        limit_(local.limit_),
        f0_{local.map_.get(),
            hadron.mass,
            hadron.theta(),
            hadron.baryon,
            1.0 * hadron.degeneracy,
            local.background_.temperature,
            local.background_.alpha.of(hadron),
            hadron.strangeness,
            hadron.charge} {}

  /// f at the rest-frame momentum p (GeV).
  template <class Real>
  Real operator()(const Momentum<Real>& p) const {
    const Matrix3& inverse = f0_.map->inverse();
    const Real energy = detail::fast_energy(
        f0_.mass, Momentum<Real>{inverse(0, 0) * p.x, inverse(0, 0) * p.y, inverse(2, 2) * p.z});
    const Real boltzmann = detail::fast_exp(f0_.alpha - energy * (1 / f0_.temperature));
    const Real f0bar = 1 / (1 + f0_.theta * boltzmann);
    const Real delta = local_->constant_ + f0bar * local_->correction_(*hadron_, energy, p);
    // A NaN passes the limits, and 0 delta turns an infinity into one: neither may become a plausible f.
    const Real limited = detail::fast_max(Real(-limit_), detail::fast_min(Real(limit_), delta));
    return f0_.weight * boltzmann * f0bar * (1 + 0 * delta + limited);
  }

  [[nodiscard]] Linearized without_regulation() const {
    Linearized plain = *this;
    plain.limit_ = detail::infinity;
    return plain;
  }

  /// The parts of f.
  [[nodiscard]] const Deformed& background() const& { return f0_; }
  [[nodiscard]] Deformed background() const&& { return f0_; }
  [[nodiscard]] const Correction& correction() const { return local_->correction_; }
  [[nodiscard]] double constant() const { return local_->constant_; }
  [[nodiscard]] double limit() const { return limit_; }  ///< of |delta f|/f0; infinite unless regulated
  [[nodiscard]] bool has_isotropic_background() const {
    return local_->background_.alpha_perp == 1 && local_->background_.alpha_L == 1;
  }

  /// Twice f0 if regulated, and otherwise f0 with the growth of the correction.
  [[nodiscard]] Envelope envelope() const {
    Envelope bound{f0_, detail::infinity, local_->is_smooth_};
    if constexpr (std::is_same_v<Correction, MomentumForm>) {
      const double largest_f0bar = f0_.theta < 0 ? 1 + 1 / f0_.gap() : 1;
      const double stretch = max(local_->background_.alpha_perp, local_->background_.alpha_L);
      const double growth =
          std::abs(constant()) + largest_f0bar * correction().bound(*hadron_, f0_.temperature, stretch);
      bound = {f0_, growth, true, growth};
    }
    if (std::isfinite(limit_)) {
      bound.thermal.weight *= 2;
      bound.growth = 0;
      bound.analytic = false;
    }
    return bound;
  }

 private:
  const LinearizedLocal<Correction>* local_;
  const Hadron* hadron_;
  double limit_;
  Deformed f0_;
};

}  // namespace particlize
