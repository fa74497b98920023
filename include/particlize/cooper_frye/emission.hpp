#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/after_decays.hpp"
#include "particlize/cooper_frye/detail/pt/total_yields.hpp"
#include "particlize/cooper_frye/detail/steps.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/cooper_frye/results.hpp"

namespace particlize {

namespace detail {
struct EmissionAccess;
}

/// The particles that one surface emits: a gas, a surface and a model, prepared once. Every question starts
/// from one, before the decays or after them:
///
///     const CooperFrye<PTM> thermal(gas, surface);
///     const Emission final = feed_down(thermal);
///     final.spectra(species, pt, y);         observables(final, species, windows);
///     conservation(thermal);                 polarization(thermal, species, windows);
///     Sampler sampler(thermal, seed);
///
/// Results meet Options::tolerance and do not depend on the number of threads. Species are PDG codes, and pT
/// is in GeV. After the decays a species may be any of OpenChannels::particles(); one that decays gives 0 and
/// a warning. The parents' spectra are then kept, so that a further question costs little.
///
/// Only Options::team, and what the options' functions capture, must outlive the object. Copies are cheap,
/// and threads may share one.
class Emission {
 public:
  /// The thermal hadrons, for a policy or a Model. It prepares every cell. Throws ModelError, naming the
  /// cell, if the policy refuses one or a boson condenses in it.
  template <class Policy>
  Emission(const HadronGas& gas, const Surface& surface, const Options& options, const Policy& policy)
      : prepare_(detail::Preparation<Policy>::of(policy)),
        surface_(surface),
        thermal_(prepare_(gas, surface, options)) {}

  /// dN/(2 pi pT dpT dy) and v_n at each pT and rapidity. After the decays it throws InputError for a
  /// massless species at pT = 0.
  [[nodiscard]] Spectra spectra(std::vector<int> species, std::vector<double> pt,
                                std::vector<double> y = {0}) const {
    const Axes axes{std::move(species), std::move(y), std::move(pt)};
    return {axes, spectra_on(axes), report_for(axes.species)};
  }

  /// E dN/d^3p at each pT, azimuth and rapidity. The tolerance holds at each azimuth. Throws InputError after
  /// the decays, which give only harmonics.
  [[nodiscard]] InvariantSpectra invariant_spectra(std::vector<int> species, std::vector<double> pt,
                                                   std::vector<double> phi,
                                                   std::vector<double> y = {0}) const {
    if (decays_)
      throw InputError("the decays give harmonics, and no spectrum at single azimuths; ask for spectra()");
    if (phi.empty()) throw InputError("no azimuth was asked for");
    const Axes axes{std::move(species), std::move(y), std::move(pt), std::move(phi)};
    return {axes, spectra_on(axes), report()};
  }

  /// dN/dy, mean pT and v_n, integrated over all pT, at each rapidity.
  [[nodiscard]] Yields yields(std::vector<int> species, std::vector<double> y = {0}) const {
    return yields_on({std::move(species), std::move(y)}, Longitudinal::rapidity, /*as_total=*/false);
  }

  /// dN/deta, mean pT and v_n, integrated over all pT, at each pseudorapidity.
  [[nodiscard]] Yields pseudorapidity_yields(std::vector<int> species, std::vector<double> eta = {0}) const {
    return yields_on({std::move(species), std::move(eta)}, Longitudinal::pseudorapidity, /*as_total=*/false);
  }

  /// dN/dy or dN/deta summed over the species, under the PDG code 0. The tolerance holds for the sum.
  [[nodiscard]] Yields total_yields(std::vector<int> species, std::vector<double> y = {0},
                                    Longitudinal longitudinal = Longitudinal::rapidity) const {
    return yields_on({std::move(species), std::move(y)}, longitudinal, /*as_total=*/true);
  }

  /// Which cells were skipped or fell back, whether the hadron list fits the surface, and what is odd about
  /// the decays.
  [[nodiscard]] const CellReport& report() const& {
    return decays_ ? decays_->report : thermal_.surface().report;
  }
  [[nodiscard]] CellReport report() const&& { return report(); }

  /// What the emission was made from. Copies of a gas and of a surface share their data.
  [[nodiscard]] HadronGas gas() const { return thermal_.surface().gas; }
  [[nodiscard]] Surface surface() const { return surface_; }
  [[nodiscard]] Options options() const { return thermal_.options(); }

  /// The hadrons that it has: those of the gas, or those that the decays leave.
  [[nodiscard]] HadronList hadrons() const { return decays_ ? decays_->final_hadrons() : thermal_.hadrons(); }

  /// Whether it comes from a FeedDown.
  [[nodiscard]] bool is_after_decays() const { return decays_ != nullptr; }

 private:
  friend struct detail::EmissionAccess;

  [[nodiscard]] CellReport report_for(const std::vector<int>& species) const {
    CellReport result = report();
    if (decays_) decays_->warn_of_decayed(species, result);
    return result;
  }

  [[nodiscard]] std::vector<Harmonics> spectra_on(const Axes& axes) const {
    thermal_.options().team->all_or_none([&] { check(axes); });
    if (axes.pt.empty()) throw InputError("no pT was asked for");
    return decays_ ? decays_->spectra(axes) : thermal_.spectra(detail::query_of(thermal_.surface(), axes));
  }

  [[nodiscard]] Yields yields_on(const Axes& axes, Longitudinal longitudinal, bool as_total) const {
    thermal_.options().team->all_or_none([&] { check(axes); });
    return {
        {as_total ? std::vector<int>{0} : axes.species, axes.y},
        decays_ ? final_yields(axes, longitudinal, as_total) : thermal_yields(axes, longitudinal, as_total),
        report_for(axes.species),
        longitudinal};
  }

  [[nodiscard]] std::vector<Yield> thermal_yields(const Axes& axes, Longitudinal longitudinal,
                                                  bool as_total) const {
    const detail::Query query = detail::query_of(thermal_.surface(), axes, longitudinal);
    if (as_total) return detail::total_yields(thermal_.surface(), query);
    const std::vector<WindowYield> sums = thermal_.yields(query);
    return {sums.begin(), sums.end()};
  }

  /// The yields after the decays, each as the sum in a window without width. On a boost-invariant surface one
  /// window serves all rapidities.
  [[nodiscard]] std::vector<Yield> final_yields(const Axes& axes, Longitudinal longitudinal,
                                                bool as_total) const {
    const bool is_flat = thermal_.is_boost_invariant() && longitudinal == Longitudinal::rapidity;
    std::vector<Window> windows;
    for (const double y : is_flat ? std::vector<double>{0} : axes.y) windows.push_back({longitudinal, y, y});
    std::vector<Yield> values;
    for (const WindowYield& sum :
         as_total ? decays_->totals({axes.species, windows}) : decays_->sums(axes.species, windows))
      values.insert(values.end(), is_flat ? axes.y.size() : 1, sum);
    return values;
  }

  detail::Prepare prepare_;  // a sampler prepares the cells anew, with its cuts
  Surface surface_;
  detail::ThermalEmission thermal_;
  std::shared_ptr<const detail::AfterDecays> decays_;  // null for the thermal hadrons
};

namespace detail {

/// The way into an Emission for the library's functions that take one.
struct EmissionAccess {
  /// Throws InputError if the emission is after the decays, which `question` cannot follow.
  static const ThermalEmission& thermal(const Emission& emission, const char* question) {
    if (emission.decays_)
      throw InputError(text(question, " needs the thermal emission, and this one is after the decays"));
    return emission.thermal_;
  }

  /// The decays of an emission, or null for the thermal hadrons.
  static const AfterDecays* decays(const Emission& emission) { return emission.decays_.get(); }

  static CellReport report_for(const Emission& emission, const std::vector<int>& species) {
    return emission.report_for(species);
  }

  static Emission without_decays(Emission emission) {
    emission.decays_ = nullptr;
    return emission;
  }

  static Emission with_decays(Emission emission, AfterDecays decays) {
    emission.decays_ = std::make_shared<const AfterDecays>(std::move(decays));
    return emission;
  }

  /// The function that prepares cells with the emission's policy. Throws as thermal() does.
  static const Prepare& preparation(const Emission& emission, const char* question) {
    thermal(emission, question);
    return emission.prepare_;
  }

  /// For the forms that take the surface a second time, perhaps with gradients that it lacked at first.
  /// Throws InputError if it has other cells.
  static Emission with_surface(Emission emission, const Surface& surface) {
    const auto is_alike = [](const Cell& a, const Cell& b) {
      return a.dsigma == b.dsigma && a.state.temperature == b.state.temperature &&
             a.position.tau == b.position.tau && a.position.x == b.position.x &&
             a.position.y == b.position.y && a.position.eta == b.position.eta;
    };
    const Surface& own = emission.surface_;
    if (own.geometry() != surface.geometry() ||
        !std::equal(own.begin(), own.end(), surface.begin(), surface.end(), is_alike))
      throw InputError("the surface is not the one that the CooperFrye was made from");
    emission.surface_ = surface;
    return emission;
  }
};

}  // namespace detail
}  // namespace particlize
