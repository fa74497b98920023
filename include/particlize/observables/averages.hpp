#pragma once

#include <optional>
#include <vector>

#include "particlize/cooper_frye/cooper_frye.hpp"
#include "particlize/observables/average.hpp"
#include "particlize/observables/detail/weights/weigher.hpp"
#include "particlize/observables/in_windows.hpp"

namespace particlize {

/// A value at each pT, azimuth and rapidity. Batches of cells add.
template <class Value>
class AtPoints : public Results<Value> {
  using Grid = Results<Value>;

 public:
  using Grid::Grid;

  /// By PDG code and by the indices into axes().pt, axes().phi and axes().y.
  Value operator()(int pdg, Index pt, Index phi, Index y = 0) const { return Grid::at(pdg, y, phi, pt); }

  /// By the values of pT, phi and y instead of their indices, as in Spectra::at_pt.
  [[nodiscard]] Value at_pt(int pdg, double pt, double phi, std::optional<double> y = {}) const {
    const Axes& grid = Grid::axes();
    return Grid::at(pdg, Grid::find(grid.y, y, "y"), Grid::find(grid.phi, phi, "phi"),
                    Grid::find(grid.pt, pt, "pT"));
  }
};

namespace detail {

inline void check_points(const Axes& axes) {
  check(axes);
  if (axes.pt.empty() || axes.phi.empty()) throw InputError("no pT or no azimuth was asked for");
}

inline void check_windows(const std::vector<int>& species, const std::vector<Window>& windows) {
  if (species.empty() || windows.empty()) throw InputError("no species or no window was asked for");
  for (const Window& window : windows) check(window);
}

/// The work of averages(), for a weight without its type. The results are in the order of Results::values().
PARTICLIZE_INLINE std::vector<Average> weigh_points(const Emission& thermal, const Weigher& weigher,
                                                    const Axes& axes);
PARTICLIZE_INLINE std::vector<Average> weigh_windows(const Emission& thermal, const Weigher& weigher,
                                                     const std::vector<int>& species,
                                                     const std::vector<Window>& windows);
}  // namespace detail

/// The Cooper-Frye average <W> = Sum p.dsigma f W / Sum p.dsigma f of a weight (see weight.hpp) over the
/// thermal hadrons, at each pT, azimuth and rapidity. The error of <W> is the tolerance times <|W|>. Throws
/// ModelError for a weight that is not finite, and InputError for an emission after the decays.
template <class Weight>
AtPoints<Average> averages(const Emission& thermal, const Weight& weight, std::vector<int> species,
                           std::vector<double> pt, std::vector<double> phi, std::vector<double> y = {0}) {
  const Axes axes{std::move(species), std::move(y), std::move(pt), std::move(phi)};
  return {axes, detail::weigh_points(thermal, detail::Weigher::of(weight), axes), thermal.report()};
}

/// The average of a weight over all thermal hadrons in each window, with the harmonics of W in phi.
template <class Weight>
InWindows<Average> averages(const Emission& thermal, const Weight& weight, const std::vector<int>& species,
                            const std::vector<Window>& windows) {
  return {species, windows, detail::weigh_windows(thermal, detail::Weigher::of(weight), species, windows),
          thermal.report()};
}

// The forms of release 1.2.
template <class Weight>
AtPoints<Average> averages(const Emission& thermal, const Surface& surface, const Weight& weight,
                           std::vector<int> species, std::vector<double> pt, std::vector<double> phi,
                           std::vector<double> y = {0}) {
  return averages(detail::EmissionAccess::with_surface(thermal, surface), weight, std::move(species),
                  std::move(pt), std::move(phi), std::move(y));
}
template <class Weight>
InWindows<Average> averages(const Emission& thermal, const Surface& surface, const Weight& weight,
                            const std::vector<int>& species, const std::vector<Window>& windows) {
  return averages(detail::EmissionAccess::with_surface(thermal, surface), weight, species, windows);
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/observables/detail/weights/averages_impl.hpp"
#endif
