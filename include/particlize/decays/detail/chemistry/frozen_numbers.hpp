#pragma once

#include <atomic>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "particlize/core/detail/numerics/chebyshev.hpp"
#include "particlize/core/detail/numerics/newton.hpp"
#include "particlize/decays/detail/chemistry/contents.hpp"
#include "particlize/decays/partial_equilibrium.hpp"
#include "particlize/thermal/detail/gas/species_tables.hpp"

// Defines partial_equilibrium() of decays/partial_equilibrium.hpp, after Bebie, Gerber, Goity and Leutwyler,
// Nucl. Phys. B 378, 95. Below the chemical freeze-out at T_ch, the number of each *frozen* species j per
// unit of entropy stays as it was, counted with what the resonances hold of it:
//     N_j/s = const,    N_j = Sum_i C_ij n_i,    T s = e + P - Sum_i mu_i n_i,
// where C are the contents. The unknowns are the own potentials of the frozen species, over T, and
// mu_i = b_i.mu_ch + Sum_j C_ij mu_j. See "Partial chemical equilibrium" in docs/chemistry.md.
namespace particlize {
namespace detail {

/// The equations, and their solution at one temperature after another.
class FrozenNumbers {
 public:
  using Vector = Array<any_size>;

  /// A solution: T in GeV, and the own mu/T of each frozen species.
  struct State {
    double temperature;
    Vector alpha;
  };

  FrozenNumbers(const HadronList& list, const DecayTable& decays, double freeze_out, const Potentials& mu)
      : states_(thermal_states(list, Sharing::species)), freeze_out_(freeze_out), mu_(mu) {
    Contents contents(list, decays, [](const Hadron& h) { return h.width < largest_frozen_width; });
    std::map<int, int> places;  // among the frozen species
    for (const Hadron& hadron : list) {
      if (contents.of(hadron.pdg).count(hadron.pdg) == 0) continue;
      places.emplace(hadron.pdg, places.size());
      masses_.push_back(hadron.mass - mu.of(hadron));
    }
    for (const Hadron& hadron : list) {
      auto& own = contents_[hadron.pdg];
      for (const auto& [end, count] : contents.of(hadron.pdg))
        places.count(end) != 0 ? void(own.emplace_back(places[end], count))
                               : contents.note_without_potential(end);
    }
    warnings = contents.warnings("decays make them, and the gas lacks them");
    Linearization<any_size> at;
    if (!log_numbers(at_freeze_out(), at)) fail(at_freeze_out());
    targets_ = at.residual;
  }

  [[nodiscard]] State at_freeze_out() const { return {freeze_out_, Vector(masses_.size())}; }

  /// The solution at a temperature near that of a known one.
  [[nodiscard]] State solve(double temperature, const State& known) const {
    constexpr double tolerance = 1e-10;     // in ln(N/s); the thermal integrals are good to 1e-11
    State guess{temperature, known.alpha};  // with the same (m - mu)/T
    for (int j = 0; j < guess.alpha.size(); ++j)
      guess.alpha[j] += masses_[j] * (1 / temperature - 1 / known.temperature);
    const auto equations = [&](const Vector& alpha, Linearization<any_size>& at) {
      if (!log_numbers({temperature, alpha}, at)) return false;
      at.residual.add(-1, targets_);
      return true;
    };
    if (!solve_newton<any_size>(equations, guess.alpha, tolerance, 1)) fail(guess);
    return guess;
  }

  /// The own potential of a species, in GeV.
  [[nodiscard]] double potential(int pdg, const State& state) const {
    double alpha = 0;
    for (const auto& [j, count] : contents_.at(pdg)) alpha += count * state.alpha[j];
    return alpha * state.temperature;
  }

  std::vector<std::string> warnings;

 private:
  /// Sets the residual to ln(N_j/s), with its Jacobian. Returns false if a boson condenses.
  bool log_numbers(const State& state, Linearization<any_size>& at) const {
    const double T = state.temperature;
    const std::size_t size = masses_.size();
    Vector numbers(size);
    Vector entropy_slopes(size);
    double entropy = 0;
    at.jacobian.assign(size, numbers);
    for (const MassState& h : states_) {
      const double alpha = (mu_.of(h) + potential(h.pdg, state)) / T;
      if (h.theta() < 0 && alpha * T >= h.mass) return false;
      const MomentRows m = h.share * std::exp(alpha - h.mass / T) * moments_(h, h.theta(), T, alpha);
      entropy += (m[row::e] + m[row::P]) / T - alpha * m[row::n];
      const auto& own = contents_.at(h.pdg);
      for (const auto& [j, count] : own) {
        numbers[j] += count * m[row::n];
        entropy_slopes[j] += count * (m[row::J20] / T - alpha * m[row::J10]);
        for (const auto& [k, other] : own) at.jacobian[j][k] += count * other * m[row::J10];
      }
    }
    at.residual = numbers;
    for (int j = 0; j < numbers.size(); ++j) {
      at.residual[j] = std::log(numbers[j] / entropy);
      at.jacobian[j] *= 1 / numbers[j];
      at.jacobian[j].add(-1 / entropy, entropy_slopes);
    }
    return true;
  }

  /// Throws ModelError, naming the boson that is nearest to condensing.
  [[noreturn]] void fail(const State& state) const {
    const auto gap = [&](const MassState& h) {
      return h.theta() < 0 ? h.mass - mu_.of(h) - potential(h.pdg, state) : infinity;
    };
    const MassState& boson = *std::min_element(states_.begin(), states_.end(),
                                               [&](const auto& a, const auto& b) { return gap(a) < gap(b); });
    throw ModelError(text("partial chemical equilibrium has no solution at T = ", state.temperature,
                          " GeV: the boson ", boson.name, " (", boson.pdg, ") condenses, as its mu = ",
                          boson.mass - gap(boson), " GeV reaches its least mass of ", boson.mass, " GeV"));
  }

  std::vector<MassState> states_;
  double freeze_out_;                                            // GeV
  Potentials mu_;                                                // there
  std::vector<double> masses_;                                   // m - b.mu_ch of each frozen species, in GeV
  std::map<int, std::vector<std::pair<int, double>>> contents_;  // by code: the pairs (j, C_ij)
  Vector targets_;                                               // ln(N_j/s) at T_ch
  SpeciesMoments moments_;
};

/// The solution as polynomials in ln T. A piece is fitted when it is first needed, after all hotter ones.
class ComputedPotentials : public OwnPotentials {
  /// With these, the polynomials are good to about 1e-11 GeV.
  static constexpr int terms = 6;
  static constexpr double step_in_log_T = 1.0 / 32;

 public:
  ComputedPotentials(const HadronList& list, const DecayTable& decays, double temperature,
                     const Potentials& mu)
      : numbers_(list, decays, temperature, mu),
        pieces_(static_cast<std::size_t>(std::log(temperature / coldest_temperature) / step_in_log_T) + 1),
        last_(numbers_.at_freeze_out()) {
    freeze_out = temperature;
    const FrozenNumbers::State probe = numbers_.solve(temperature_at(1), last_);
    std::map<int, double> fingerprints;
    for (const Hadron& hadron : list) fingerprints[hadron.pdg] = numbers_.potential(hadron.pdg, probe);
    codes_ = set_classes(fingerprints);
    label = text("chemical freeze-out at ", freeze_out, " GeV");
    if (!mu.is_zero()) label += text(" and mu = ", mu.baryon, ",", mu.strangeness, ",", mu.charge);
    warnings = numbers_.warnings;
    replacement = mu;
  }

  [[nodiscard]] std::optional<double> place(double temperature, std::optional<double> /*energy_density*/,
                                            std::size_t /*cell*/) const override {
    if (temperature >= freeze_out) return std::nullopt;
    if (!(temperature >= coldest_temperature))
      throw InputError(text("partial chemical equilibrium needs T >= ", coldest_temperature, " GeV"));
    return std::log(freeze_out / temperature) / step_in_log_T;
  }

  [[nodiscard]] const Piece& piece(std::size_t index) const override {
    if (index >= fitted_.load(std::memory_order_acquire)) {
      const std::lock_guard<std::mutex> lock(mutex_);
      for (; fitted_ <= index; ++fitted_) pieces_.at(fitted_) = fit(fitted_);
    }
    return pieces_[index];
  }

 private:
  [[nodiscard]] double temperature_at(double place) const {
    return freeze_out * std::exp(-place * step_in_log_T);
  }

  Piece fit(std::size_t index) const {
    const Array<terms> fractions = Chebyshev<terms>::rule().nodes_in(0, 1);
    std::vector<FrozenNumbers::State> states{last_};
    std::array<Array<terms>, terms> powers{};
    for (int k = 0; k < terms; ++k) {
      states.push_back(
          numbers_.solve(temperature_at(static_cast<double>(index) + fractions[k]), states.back()));
      powers[k] = Array<terms>::generate([&](int i) { return std::pow(fractions[k], terms - 1 - i); });
    }
    last_ = states.back();
    Piece fitted{this, index, terms, {}};
    for (const int pdg : codes_) {
      const Array<terms> polynomial = solve_linear<terms>(
          powers, Array<terms>::generate([&](int k) { return numbers_.potential(pdg, states[k + 1]); }));
      fitted.coefficients.insert(fitted.coefficients.end(), polynomial.values, polynomial.values + terms);
    }
    return fitted;
  }

  FrozenNumbers numbers_;
  std::vector<int> codes_;  // one of each class
  mutable std::vector<Piece> pieces_;
  mutable std::atomic<std::size_t> fitted_{0};  // so many of them are ready
  mutable FrozenNumbers::State last_;           // at the end of those
  mutable std::mutex mutex_;
};

}  // namespace detail

PARTICLIZE_INLINE std::shared_ptr<const OwnPotentials> partial_equilibrium(const HadronList& list,
                                                                           const DecayTable& decays,
                                                                           double temperature,
                                                                           const Potentials& mu) {
  constexpr double coldest = 0.02, hottest = 0.4;  // GeV; anything else is in other units
  if (!(temperature >= coldest && temperature <= hottest))
    throw InputError(
        text("the chemical freeze-out is at ", temperature, ", expected ", coldest, " to ", hottest, " GeV"));
  check(mu);
  if (list.size() == 0) throw InputError("the hadron list " + list.name() + " is empty");
  return std::make_shared<const detail::ComputedPotentials>(list, decays, temperature, mu);
}

}  // namespace particlize
