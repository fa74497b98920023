#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/total_yields.hpp"
#include "particlize/cooper_frye/detail/steps.hpp"
#include "particlize/cooper_frye/results.hpp"

namespace particlize {

/// The Cooper-Frye integral E dN/d^3p = Sum p.dsigma f/(2 pi hbar c)^3 of one surface, with a policy or a
/// Model. Results meet Options::tolerance and do not depend on the number of threads.
///
/// The constructor prepares every cell. Only Options::team, and what the options' functions capture, must
/// outlive the object. Copies are cheap, and threads may share one. Species are PDG codes; pT is in GeV.
template <class Policy>
class CooperFrye {
  using Checked = typename detail::RequirePolicy<Policy>::Type;

 public:
  /// Throws ModelError, naming the cell, if the policy refuses one or a boson condenses in it.
  CooperFrye(const HadronGas& gas, const Surface& surface, const Options& options = {},
             const Checked& policy = {})
      : steps_(policy), surface_(steps_.prepare(gas, surface, options, policy)) {}

  /// dN/(2 pi pT dpT dy) and v_n at each pT and rapidity.
  [[nodiscard]] Spectra spectra(std::vector<int> species, std::vector<double> pt,
                                std::vector<double> y = {0}) const {
    const Axes axes{std::move(species), std::move(y), std::move(pt)};
    return {axes, spectra_on(axes), report()};
  }

  /// E dN/d^3p at each pT, azimuth and rapidity. The tolerance holds at each azimuth.
  [[nodiscard]] InvariantSpectra invariant_spectra(std::vector<int> species, std::vector<double> pt,
                                                   std::vector<double> phi,
                                                   std::vector<double> y = {0}) const {
    if (phi.empty()) throw InputError("no azimuth was asked for");
    const Axes axes{std::move(species), std::move(y), std::move(pt), std::move(phi)};
    return {axes, spectra_on(axes), report()};
  }

  /// dN/dy, mean pT and v_n, integrated over all pT, at each rapidity.
  [[nodiscard]] Yields yields(std::vector<int> species, std::vector<double> y = {0}) const {
    return yields_on({std::move(species), std::move(y)}, Longitudinal::rapidity);
  }

  /// The same per unit of pseudorapidity, at each pseudorapidity.
  [[nodiscard]] Yields pseudorapidity_yields(std::vector<int> species, std::vector<double> eta = {0}) const {
    return yields_on({std::move(species), std::move(eta)}, Longitudinal::pseudorapidity);
  }

  /// The sum of either over the species, under the code 0. The tolerance holds for the sum.
  [[nodiscard]] Yields total_yields(std::vector<int> species, std::vector<double> y = {0},
                                    Longitudinal longitudinal = Longitudinal::rapidity) const {
    const detail::Query query = detail::query_of(*surface_, {std::move(species), std::move(y)}, longitudinal);
    return {
        {{0}, query.axes.y}, detail::total_yields(*surface_, query, steps_.yields), report(), longitudinal};
  }

  /// Which cells were skipped or fell back, and whether the hadron list fits the surface.
  [[nodiscard]] const CellReport& report() const& { return surface_->report; }
  [[nodiscard]] CellReport report() const&& { return surface_->report; }

 private:
  friend class detail::Emission;

  [[nodiscard]] std::vector<Harmonics> spectra_on(const Axes& axes) const {
    const detail::Query query = detail::query_of(*surface_, axes);
    if (axes.pt.empty()) throw InputError("no pT was asked for");
    return steps_.spectra(*surface_, query);
  }

  [[nodiscard]] Yields yields_on(const Axes& axes, Longitudinal longitudinal) const {
    const auto sums = steps_.yields(*surface_, detail::query_of(*surface_, axes, longitudinal));
    return {axes, {sums.begin(), sums.end()}, report(), longitudinal};
  }

  detail::Steps<Checked> steps_;
  std::shared_ptr<const detail::PreparedSurface> surface_;
};

}  // namespace particlize
