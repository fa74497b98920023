#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/axes.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/query.hpp"
#include "particlize/cooper_frye/harmonics.hpp"

namespace particlize {

template <class Policy>
class CooperFrye;

namespace detail {

using SpectraOfSurface = std::vector<Harmonics> (*)(const PreparedSurface&, const Query&);
using YieldsOfSurface = std::vector<Yield> (*)(const PreparedSurface&, const Query&);

/// A CooperFrye of any policy, as the feed-down and the windows see it. Each converts to it by itself.
class Emission {
 public:
  template <class Policy>
  Emission(const CooperFrye<Policy>& integrator)
      : owner_(integrator.surface_),
        surface_(owner_),
        spectra_(integrator.steps_.spectra),
        yields_(integrator.steps_.yields) {}

  [[nodiscard]] const PreparedSurface& surface() const { return *surface_; }
  [[nodiscard]] const Options& options() const { return surface_->options; }
  [[nodiscard]] const HadronList& hadrons() const { return surface_->gas.hadrons(); }
  [[nodiscard]] bool is_boost_invariant() const { return surface_->geometry == Geometry::boost_invariant; }

  /// The number of cells of the whole team.
  [[nodiscard]] double size() const {
    return sum_over(*options().team, static_cast<double>(surface_->cells.size()));
  }

  /// That of the cells for which `keep` is true.
  template <class Keep>
  [[nodiscard]] Emission where(const Keep& keep) const {
    const auto view = std::make_shared<PreparedSurface>(*surface_);
    view->cells.clear();
    for (const EmittingCell* cell : surface_->cells) {
      if (keep(*cell)) view->cells.push_back(cell);
    }
    Emission part = *this;
    part.surface_ = view;
    return part;
  }

  /// The same with another Options::tolerance.
  [[nodiscard]] Emission to_tolerance(double tolerance) const {
    const auto view = std::make_shared<PreparedSurface>(*surface_);
    view->options.tolerance = tolerance;
    Emission other = *this;
    other.surface_ = view;
    return other;
  }

  /// In the order of Results::values().
  [[nodiscard]] std::vector<Harmonics> spectra(const Query& query) const {
    return spectra_(*surface_, query);
  }
  [[nodiscard]] std::vector<Yield> yields(const Query& query) const { return yields_(*surface_, query); }

 private:
  std::shared_ptr<const PreparedSurface> owner_;  // of the cells
  std::shared_ptr<const PreparedSurface> surface_;
  SpectraOfSurface spectra_;
  YieldsOfSurface yields_;
};

}  // namespace detail
}  // namespace particlize
