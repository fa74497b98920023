#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/pt/request.hpp"
#include "particlize/cooper_frye/results.hpp"

namespace particlize {

/// The Cooper-Frye integral, eq:CooperFrye, of one surface with one policy. Results meet Options::tolerance
/// and do not depend on the number of threads.
///
/// The constructor prepares every cell. Only Options::team, and what Options::progress captures, must outlive
/// the object. Copies are cheap, and threads may share one. Species are PDG codes; pT is in GeV.
template <class Policy>
class CooperFrye {
  using Checked = typename detail::RequirePolicy<Policy>::Type;
  using Prepared = detail::PreparedSurface<Checked>;

 public:
  /// Throws ModelError, naming the cell, if the policy refuses one or a boson condenses in it.
  CooperFrye(const HadronGas& gas, const Surface& surface, const Options& options = {},
             const Checked& policy = {})
      : surface_(std::make_shared<const Prepared>(gas, surface, options, policy)) {}

  /// dN/(2 pi pT dpT dy) and v_n at each pT and rapidity.
  [[nodiscard]] Spectra spectra(std::vector<int> species, std::vector<double> pt,
                                std::vector<double> y = {0}) const {
    const Axes axes{std::move(species), std::move(y), std::move(pt)};
    return {axes, request(axes).spectra(sum(surface_->options())), report()};
  }

  /// E dN/d^3p at each pT, azimuth and rapidity. The tolerance holds at each azimuth.
  [[nodiscard]] InvariantSpectra invariant_spectra(std::vector<int> species, std::vector<double> pt,
                                                   std::vector<double> phi,
                                                   std::vector<double> y = {0}) const {
    if (phi.empty()) throw InputError("no azimuth was asked for");
    const Axes axes{std::move(species), std::move(y), std::move(pt), std::move(phi)};
    Options options = surface_->options();
    options.harmonics = 0;
    return {axes, request(axes).spectra(sum(options)), report()};
  }

  /// dN/dy, mean pT and v_n, integrated over all pT, at each rapidity.
  [[nodiscard]] Yields yields(std::vector<int> species, std::vector<double> y = {0}) const {
    const Axes axes{std::move(species), std::move(y)};
    return {axes, request(axes).yields(sum(surface_->options())), report()};
  }

  /// The same per unit of pseudorapidity, at each pseudorapidity.
  [[nodiscard]] Yields pseudorapidity_yields(std::vector<int> species, std::vector<double> eta = {0}) const {
    const Axes axes{std::move(species), std::move(eta)};
    return {axes, request(axes, true).yields(sum(surface_->options())), report()};
  }

  /// Which cells were skipped or fell back, and whether the hadron list fits the surface.
  [[nodiscard]] const CellReport& report() const { return surface_->report(); }

 private:
  [[nodiscard]] detail::Request request(const Axes& axes, bool pseudorapidity = false) const {
    return {surface_->gas().hadrons(), surface_->distinctions(), surface_->geometry(), axes, pseudorapidity};
  }

  [[nodiscard]] detail::CellSum sum(const Options& options) const {
    const auto add_cell = [](const detail::EmittingCell& cell, detail::CellIntegrator& integrator) {
      Prepared::visit(cell, [&](const auto& local) { integrator.add(cell, local); });
    };
    return {surface_->cells(), add_cell, surface_->geometry(), options};
  }

  std::shared_ptr<const Prepared> surface_;
};

}  // namespace particlize
