#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/decays/detail/cell_groups.hpp"
#include "particlize/decays/detail/parent_table.hpp"
#include "particlize/decays/detail/point_solver.hpp"
#include "particlize/decays/detail/wanted_species.hpp"

namespace particlize::detail {

/// What the decays of one surface's hadrons add to some final species, at any momenta. It keeps one table of
/// the parents for all of them, and mends it until its errors are within the tolerance at every point.
class FeedSolver {
 public:
  /// The species must outlive it. Their parents' shells are those of this fineness; with `has_check`,
  /// those of the level before follow as further species.
  FeedSolver(const WantedSpecies& wanted, Fineness fineness, bool has_check) : emission_(wanted.emission()) {
    const Distinctions& by = emission_.surface().distinctions;
    std::vector<Hadron> tabulated;
    std::map<std::tuple<double, int, Distinctions::Key>, std::size_t> places;  // in a table
    std::vector<std::tuple<std::size_t, std::size_t, Feeder>> feeders;  // behind their species and place
    for (int level = fineness.level; level >= fineness.level - (has_check ? 1 : 0); --level) {
      for (const MassState& final : wanted.states()) {
        Sources& sources = sources_.emplace_back(Sources{&final});
        for (const auto& [parent, rules, sign] :
             wanted.descents()->shells(emission_.hadrons(), by, final, {level})) {
          const auto [place, is_new] =
              places.insert({{parent.mass, parent.degeneracy, by.key_without_mass(parent)}, places.size()});
          if (is_new) tabulated.push_back(parent);
          const double rapidity = ShellRapidity(final.mass).of(rules->highest_momentum());
          feeders.emplace_back(
              sources_.size() - 1, place->second,
              Feeder{nullptr, parent.mass, rapidity, rules, sign, fewest_shells(parent.mass, rapidity)});
          sources.highest_momentum = max(sources.highest_momentum, rules->highest_momentum());
        }
      }
    }
    if (tabulated.empty()) return;
    for (const Emission& group : groups_of(emission_))
      tables_.emplace_back(group, tabulated, first_tolerance(group));
    for (auto [final, index, feeder] : feeders) {
      for (ParentTable& table : tables_) {
        feeder.tiling = &table.tiling(index);
        sources_[final].feeders.push_back(feeder);
      }
    }
  }

  /// Sets the feed of each point roughly, from the table as it is.
  void estimate(std::vector<FeedPoint>& points) {
    std::vector<FeedPoint*> pending = start(points);
    pass(pending, Pass::rough);
  }

  /// Sets it to the point's tolerance.
  void solve(std::vector<FeedPoint>& points) {
    constexpr int most_rounds = 60;
    std::vector<FeedPoint*> pending = start(points);
    int rounds = 0;
    const auto mend = [&](const Flaws& flaws) {
      if (++rounds > most_rounds) throw ConvergenceError("the table of the parents' spectra did not settle");
      for (const auto& [tiling, factors] : flaws) tiling->mend(factors);
      for (ParentTable& table : tables_) table.fill();
    };
    for (std::vector<FeedPoint*> unsettled = pending; !unsettled.empty();) mend(pass(unsettled, Pass::rough));
    while (!pending.empty()) mend(pass(pending, Pass::exact));
  }

 private:
  static constexpr double caution = 0.8;  // the rough passes and the mending aim so much lower

  enum class Pass { rough, exact };
  using Flaws = std::map<Tiling*, ByFlaw>;  // as for Tiling::mend

  struct Sources {
    const Hadron* final;
    std::vector<Feeder> feeders{};
    double highest_momentum = 0;
  };

  /// That of the parents' spectra. It holds at the worst node of the worst parent, and most are far better.
  /// With kinks all are about alike. Both factors are fitted: too large a one costs a second pass.
  static double first_tolerance(const Emission& cells) {
    const bool has_kinks = cells.with_kinks().size() >= min(fewest_kinked_to_average, cells.size());
    return (has_kinks ? 0.5 : 4) * cells.options().tolerance;
  }

  /// A (3+1)d source that moves as one feeds a point only from the shells within sqrt(T/M) of one rapidity.
  /// The first rule has a node within two such widths of any, so that it cannot miss them all.
  [[nodiscard]] double fewest_shells(double parent_mass, double rapidity) const {
    constexpr double temperature = 0.1;  // GeV; a low one of freeze-out
    constexpr double most = 12;          // for photons, whose peak is wide
    return emission_.is_boost_invariant()
               ? 0
               : min(pi / 8 * rapidity * std::sqrt(parent_mass / temperature), most);
  }

  /// The points that are fed at all.
  std::vector<FeedPoint*> start(std::vector<FeedPoint>& points) {
    std::vector<FeedPoint*> fed;
    double from = infinity;
    double to = -infinity;
    for (FeedPoint& point : points) {
      const Sources& sources = sources_[point.species];
      if (sources.feeders.empty()) {
        point.feed = {std::vector<double>(Columns{emission_.options().harmonics}.harmonics())};
        continue;
      }
      const double mt = std::hypot(point.pt, sources.final->mass);
      if (mt == 0)
        throw InputError(text("the spectrum of the massless species ", sources.final->pdg,
                              " can diverge at pT = 0; ask for pT > 0"));
      const double reach = std::asinh(sources.highest_momentum / mt);
      from = min(from, point.y - reach);
      to = max(to, point.y + reach);
      fed.push_back(&point);
    }
    if (fed.empty()) return fed;
    for (ParentTable& table : tables_) {
      table.cover(from, to);
      table.fill();
    }
    return fed;
  }

  /// Leaves the points for which the table is not good enough, and returns what to mend.
  Flaws pass(std::vector<FeedPoint*>& points, Pass kind) const {
    Flaws flaws;
    std::mutex mutex;
    double peak_level = -infinity;
    for (const ParentTable& table : tables_) peak_level = max(peak_level, table.peak_level());
    const auto compute = [&](std::size_t i) {
      FeedPoint& point = *points[i];
      const std::vector<Feeder>& feeders = sources_[point.species].feeders;
      PointSolver solver(peak_level, emission_, feeders, *sources_[point.species].final, point);
      const double error = kind == Pass::rough ? solver.estimate() : solver.solve();
      const double allowed = solver.allowed_for_table();
      if (error <= (kind == Pass::rough ? caution : 1) * allowed) {
        points[i] = nullptr;
        return;
      }
      const std::lock_guard<std::mutex> lock(mutex);
      choose_flaws(solver, feeders, caution * allowed, flaws);
    };
    parallel_for(points.size(), emission_.options().threads, compute, emission_.options().progress);
    points.erase(std::remove(points.begin(), points.end(), nullptr), points.end());
    return flaws;
  }

  /// The largest ones, until the rest is well within what is allowed.
  static void choose_flaws(const PointSolver& solver, const std::vector<Feeder>& feeders, double allowed,
                           Flaws& flaws) {
    std::vector<std::tuple<double, std::size_t, std::size_t, Flaw>> errors;  // with their feeder and patch
    double rest = 0;
    for (std::size_t k = 0; k < feeders.size(); ++k) {
      for (std::size_t patch = 0; patch < solver.blame(k).size(); ++patch) {
        for (const Flaw flaw : {of_cells, along_pt, along_y, above_pt, outside_y}) {
          if (const double error = solver.blame(k)[patch][flaw]; error > 0)
            rest += std::get<0>(errors.emplace_back(error, k, patch, flaw));
        }
      }
    }
    std::sort(errors.rbegin(), errors.rend());
    for (const auto& [error, k, patch, flaw] : errors) {
      // The cells' errors are noise, which the interpolation takes for structure. And they seem larger than
      // they are on a patch that is far too coarse.
      constexpr double far_larger = 10;
      const auto& blame = solver.blame(k)[patch];
      const Flaw coarsest = blame[along_pt] > blame[along_y] ? along_pt : along_y;
      Flaw cause = flaw;
      if ((flaw == along_pt || flaw == along_y) && error < blame[of_cells]) cause = of_cells;
      if (flaw == of_cells && blame[coarsest] > far_larger * error) cause = coarsest;
      double& factor =
          flaws.try_emplace(feeders[k].tiling, solver.blame(k).size()).first->second[patch][cause];
      constexpr double tightening = 4;  // one for all, so that the parents' patches stay alike
      factor = max(factor, error > allowed ? square(tightening) : tightening);
      rest -= error;
      if (rest <= caution * allowed) break;
    }
  }

  Emission emission_;
  std::vector<Sources> sources_;
  std::vector<ParentTable> tables_;
};

}  // namespace particlize::detail
