#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/axes.hpp"
#include "particlize/cooper_frye/detail/angles/cell_integrator.hpp"
#include "particlize/cooper_frye/detail/cells/momentum_block.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/query.hpp"
#include "particlize/cooper_frye/harmonics.hpp"

namespace particlize {

template <class Policy>
class CooperFrye;

namespace detail {

using SpectraOfSurface = std::vector<Harmonics> (*)(const PreparedSurface&, const Query&);
using YieldsOfSurface = std::vector<WindowYield> (*)(const PreparedSurface&, const Query&);
using OccupyBlock = void (*)(const EmittingCell&, const Hadron&, MomentumBlock<float>*,
                             MomentumBlock<double>*);
using BoundOfCell = BoundOfSpecies (*)(const EmittingCell&, const Hadron&);

/// A CooperFrye of any policy, as the feed-down and the windows see it. Each converts to it by itself.
class Emission {
 public:
  template <class Policy>
  Emission(const CooperFrye<Policy>& integrator)
      : owner_(integrator.surface_),
        surface_(owner_),
        spectra_(integrator.steps_.spectra),
        yields_(integrator.steps_.yields),
        occupy_(integrator.steps_.occupy),
        bound_(integrator.steps_.bound),
        add_cell_(integrator.steps_.add_cell) {}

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
    return changed([&](PreparedSurface& view) {
      view.cells.clear();
      for (const EmittingCell* cell : surface_->cells) {
        if (keep(*cell)) view.cells.push_back(cell);
      }
    });
  }

  /// Each column is taken as one cell with a unit of eta.
  [[nodiscard]] Emission as_slices() const {
    return changed([](PreparedSurface& view) { view.geometry = Geometry::three_dimensional; });
  }

  /// In the order of Results::values().
  [[nodiscard]] std::vector<Harmonics> spectra(const Query& query) const {
    return spectra_(*surface_, query);
  }
  [[nodiscard]] std::vector<WindowYield> yields(const Query& query) const {
    return yields_(*surface_, query);
  }

  [[nodiscard]] AddCell add_cell() const { return add_cell_; }

  /// Floats serve only where the bound says that f is built in.
  void occupy(const EmittingCell& cell, const Hadron& hadron, MomentumBlock<float>& block) const {
    occupy_(cell, hadron, &block, nullptr);
  }
  void occupy(const EmittingCell& cell, const Hadron& hadron, MomentumBlock<double>& block) const {
    occupy_(cell, hadron, nullptr, &block);
  }
  [[nodiscard]] BoundOfSpecies bound(const EmittingCell& cell, const Hadron& hadron) const {
    return bound_(cell, hadron);
  }

 private:
  template <class Change>
  [[nodiscard]] Emission changed(const Change& change) const {
    const auto view = std::make_shared<PreparedSurface>(*surface_);
    view->memo = std::make_shared<PreparedSurface::Memo>();
    change(*view);
    Emission other = *this;
    other.surface_ = view;
    return other;
  }

  std::shared_ptr<const PreparedSurface> owner_;  // of the cells
  std::shared_ptr<const PreparedSurface> surface_;
  SpectraOfSurface spectra_;
  YieldsOfSurface yields_;
  OccupyBlock occupy_;
  BoundOfCell bound_;
  AddCell add_cell_;
};

}  // namespace detail
}  // namespace particlize
