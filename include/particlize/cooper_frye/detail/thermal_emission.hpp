#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/pt/solvers.hpp"

// The thermal hadrons of a prepared surface, as Emission, the feed-down, the windows and the weighted
// integrals ask for them. Unlike a user's Emission it takes species of any mass and any tolerance, and can be
// cut down to some of its cells. A *team* is the set of processes that share the cells.
// See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// Copies are cheap, and share the cells.
class ThermalEmission {
 public:
  explicit ThermalEmission(std::shared_ptr<const PreparedSurface> surface)
      : owner_(std::move(surface)), surface_(owner_) {}

  [[nodiscard]] const PreparedSurface& surface() const { return *surface_; }
  [[nodiscard]] const Options& options() const { return surface_->options; }
  [[nodiscard]] const HadronList& hadrons() const { return surface_->gas.hadrons(); }
  [[nodiscard]] bool is_boost_invariant() const { return surface_->geometry == Geometry::boost_invariant; }
  /// The number of cells of the whole team, all of whose members must call it.
  [[nodiscard]] double size() const {
    return sum_over(*options().team, static_cast<double>(surface_->cells.size()));
  }

  /// The emission of only those cells for which `keep` is true.
  template <class Keep>
  [[nodiscard]] ThermalEmission where(const Keep& keep) const {
    return changed([&](PreparedSurface& view) {
      view.cells.clear();
      for (const EmittingCell* cell : surface_->cells) {
        if (keep(*cell)) view.cells.push_back(cell);
      }
    });
  }

  /// The same cells taken as (3+1)d ones: each boost-invariant cell becomes a single slice, one unit of eta
  /// long.
  [[nodiscard]] ThermalEmission as_slices() const {
    return changed([](PreparedSurface& view) { view.geometry = Geometry::three_dimensional; });
  }

  /// The same cells, for results with another tolerance and another highest harmonic.
  [[nodiscard]] ThermalEmission with_accuracy(double tolerance, int harmonics) const {
    return changed([&](PreparedSurface& view) {
      view.options.tolerance = tolerance;
      view.options.harmonics = harmonics;
    });
  }

  /// Spectra, and yields integrated over pT. Both are in the order of Results::values().
  [[nodiscard]] std::vector<Harmonics> spectra(const Query& query) const {
    return solve_spectra(*surface_, query);
  }
  [[nodiscard]] std::vector<WindowYield> yields(const Query& query) const {
    return solve_yields(*surface_, query);
  }

  /// Sets the f of a species in a cell at the block's momenta. Floats may be used only if
  /// bound().is_built_in.
  void occupy(const EmittingCell& cell, const Hadron& hadron, MomentumBlock<float>& block) const {
    surface_->steps.occupy(cell, hadron, &block, nullptr);
  }
  void occupy(const EmittingCell& cell, const Hadron& hadron, MomentumBlock<double>& block) const {
    surface_->steps.occupy(cell, hadron, nullptr, &block);
  }
  /// The envelope, a deformed thermal distribution that bounds the f of a species in a cell.
  [[nodiscard]] BoundOfSpecies bound(const EmittingCell& cell, const Hadron& hadron) const {
    return surface_->steps.bound(cell, hadron);
  }

 private:
  /// A copy that sees the surface after change(surface). It gets an empty Memo, since what was computed for
  /// the original does not hold for it.
  template <class Change>
  [[nodiscard]] ThermalEmission changed(const Change& change) const {
    const auto view = std::make_shared<PreparedSurface>(*surface_);
    view->memo = std::make_shared<PreparedSurface::Memo>();
    change(*view);
    ThermalEmission other = *this;
    other.surface_ = view;
    return other;
  }

  std::shared_ptr<const PreparedSurface> owner_;    // keeps the cells alive, to which a view only points
  std::shared_ptr<const PreparedSurface> surface_;  // the owner itself, or a changed copy (a view) of it
};

}  // namespace particlize::detail
