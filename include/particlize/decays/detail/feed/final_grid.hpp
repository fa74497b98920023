#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <set>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/lattice.hpp"
#include "particlize/core/detail/sort_unique.hpp"
#include "particlize/decays/detail/feed/shell_kernel.hpp"
#include "particlize/decays/detail/feed/spectrum_sum.hpp"
#include "particlize/decays/detail/feed/targets.hpp"
#include "particlize/decays/detail/feed/tuning.hpp"
#include "particlize/decays/detail/feed/wanted_species.hpp"

// Computes the feed, which is what decays add to final spectra, at one fineness, for FinalSolver. A shell is
// one rapidity of the final particle in its parent's rest frame, and its decay integral does not depend on
// the parent's mass M. So the work has three steps:
// 1. sum_parents() reads the parents' thermal spectra C_n from the Lattice, at even steps in the transverse
//    rapidity rho = asinh(P_T/M) and in y, and adds up count M^2 C_n for each final species and shell.
// 2. convolve() applies each shell's ShellKernel to that sum, which is a convolution in y.
// 3. finish() interpolates from the even rapidities, the rows, to those that are wanted.
// The columns of a spectrum are its azimuthal harmonics, its modulus (in the place of the gross) and its
// error. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

class PARTICLIZE_SIMD_TAG FinalGrid {
 public:
  /// `parents` is by wanted species, and lists the same hadrons for each. `step` is that of the shells and of
  /// rho. The kernels are kept in `store`, unless it is null. All references must outlive this object.
  FinalGrid(const WantedSpecies& wanted, const Lattice& lattice,
            const std::vector<std::vector<Parent>>& parents, double step, EvenRows rows,
            std::vector<Target>& targets, KernelStore* store)
      : wanted_(wanted),
        options_(wanted.emission().options()),
        lattice_(lattice),
        parents_(parents),
        step_(step),
        rows_(rows),
        targets_(targets),
        store_(store),
        columns_{options_.harmonics},
        width_(columns_.error() + 1) {
    for (const Target& target : targets) {
      // Find the rows that each target needs. The targets of a window in y have the same rapidities, and so
      // the same rows.
      const bool is_alike = !outputs_.empty() && target.ys == (&target)[-1].ys;
      std::vector<int> needed = is_alike ? outputs_.back().rows : std::vector<int>();
      for (std::size_t i = 0; !is_alike && i < target.ys.size(); ++i)
        rows.for_each(target.ys[i], [&](int row, double) { needed.push_back(row); });
      sort_unique(needed);
      outputs_.push_back({needed, std::vector<double>(needed.size() * width_)});
    }
  }

  /// Computes the feed at the rows of all targets. Call it once, and then finish().
  void add_feed() {
    find_shells();
    if (sources_.empty() && wanted_.major_count() == wanted_.thermal().size()) return;
    // The rapidities at which the parents are read, without those at either end where they are negligible.
    const std::vector<int> rows = rows_of_parents();
    std::vector<double> ys = rows_.rapidities(rows);
    const auto [from, to] = rows_.step > 0 ? lattice_.live_rapidities() : std::pair(0.0, 0.0);
    ys.erase(std::upper_bound(ys.begin(), ys.end(), to), ys.end());
    first_live_row_ = std::lower_bound(ys.begin(), ys.end(), from) - ys.begin();
    ys.erase(ys.begin(), ys.begin() + first_live_row_);
    if (ys.empty()) return;
    const Lattice::Reader reader(lattice_, ys);
    add_minor_hadrons(reader, rows, ys.size());
    if (sources_.empty()) return;
    // The nodes in rho reach a little beyond the lattice's last pT, so that the error of ending it counts.
    double last_rho = 0;
    for (const std::size_t p : sources_) {
      double pt = reader.last_pt(parent(p));
      if (store_ != nullptr) pt = feed_tuning::shared_range(pt, feed_tuning::least_shared_parents);
      last_rho = max(last_rho, std::asinh(feed_tuning::beyond_last_pt * pt / parent(p).mass));
    }
    const auto register_size = static_cast<int>(SpectrumGrid::register_size);
    const VelocityLattice velocities{
        step_, rows_.step,
        (static_cast<int>(last_rho / step_) + WideStencil::size / 2 + register_size) / register_size *
            register_size};
    const double numbers = static_cast<double>(ys.size() * width_) * velocities.velocities;
    std::size_t most_shells = 0;
    for (const Shells& shells : shells_) most_shells = std::max(most_shells, shells.end);
    check_work(numbers, most_shells);
    // The shells [first, last) are done together, as many as the bound on memory allows. Their grids are used
    // again, since fresh memory is slow.
    std::vector<SpectrumGrid> spare;
    for (std::size_t first = first_shell(velocities); first < most_shells;) {
      Sums sums;
      std::size_t last = first;
      for (; last < most_shells &&
             (sums.empty() || static_cast<double>(sums.size()) * numbers < feed_tuning::most_numbers_in_sums);
           ++last) {
        for (std::size_t s = 0; s < shells_.size(); ++s) {
          if (!shells_[s].contains(last)) continue;
          if (spare.empty()) spare.emplace_back(ys.size(), columns_, velocities.velocities);
          sums.try_emplace({s, last}, std::move(spare.back()));
          spare.pop_back();
        }
      }
      if (!sums.empty()) sum_parents(reader, velocities, ys.size(), sums);
      convolve(velocities, rows, sums, std::exchange(first, last), last);
      for (auto& entry : sums) {
        if (last < most_shells) std::fill(entry.second.values.begin(), entry.second.values.end(), 0);
        spare.push_back(std::move(entry.second));
      }
    }
  }

  /// Interpolates the rows to the rapidities of the targets and sets their values, with the errors times
  /// `margin`.
  void finish(double margin) const {
    for (std::size_t t = 0; t < targets_.size(); ++t) {
      Target& target = targets_[t];
      target.values.assign(target.ys.size() * width_, 0);
      for (std::size_t i = 0; i < target.ys.size(); ++i) {
        double* value = &target.values[i * width_];
        const double* sums = nullptr;  // the rows of a stencil follow each other
        rows_.for_each(target.ys[i], [&](int row, double weight) {
          sums =
              sums != nullptr ? sums + width_ : &outputs_[t].sums[place_of(row, outputs_[t].rows) * width_];
          for (std::size_t c = 0; c < width_; ++c) value[c] += weight * sums[c];
        });
        value[columns_.gross()] = std::abs(value[columns_.gross()]);
        value[columns_.error()] = margin * std::abs(value[columns_.error()]);
      }
    }
  }

 private:
  /// Sum count M^2 C_n over the parents, by species and shell.
  using Sums = std::map<std::pair<std::size_t, std::size_t>, SpectrumGrid>;

  /// The shells from `begin` to before `end`. Photons have none near 0.
  struct Shells {
    std::size_t begin = std::numeric_limits<std::size_t>::max(), end = 0;

    [[nodiscard]] bool contains(std::size_t shell) const { return begin <= shell && shell < end; }
    void include(const Shells& other) { *this = {std::min(begin, other.begin), std::max(end, other.end)}; }
  };

  /// The feed of one target, at the rows that it needs.
  struct Output {
    std::vector<int> rows;     // rising
    std::vector<double> sums;  // by row and column
  };

  static std::size_t place_of(int row, const std::vector<int>& rows) {
    return std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
  }

  [[nodiscard]] const Hadron& parent(std::size_t p) const { return parents_[0][p].hadron; }

  /// Calls task(0) to task(count - 1) on all threads. If one throws, so do all processes that share the
  /// surface.
  void run(std::size_t count, const std::function<void(std::size_t)>& task) const {
    const auto checked = [&](std::size_t i) {
      if (options_.checkpoint) options_.checkpoint();
      task(i);
    };
    options_.team->all_or_none([&] { parallel_for(count, options_.threads, checked, options_.progress); });
  }

  /// Throws ConvergenceError if so many shells, of so many numbers each, would take too long.
  void check_work(double numbers, std::size_t shells) const {
    if (numbers * static_cast<double>(shells) > feed_tuning::most_numbers_in_all) {
      throw ConvergenceError(
          text("the feed-down did not reach the tolerance ", options_.tolerance,
               ", as the parents' spectra have too fine a structure; loosen it, or sample the decays"));
    }
  }

  /// The first shell that can feed any target. A slower one would need faster parents than the nodes in rho
  /// reach.
  [[nodiscard]] std::size_t first_shell(const VelocityLattice& velocities) const {
    double least = infinity;
    for (const Target& target : targets_)
      least =
          min(least,
              std::asinh(target.pt / max(wanted_.mass(target.species), RapidityLattice::least_mass)) / step_);
    return static_cast<std::size_t>(max(least - velocities.velocities, 0.0));
  }

  /// Sets shells_ and sources_.
  void find_shells() {
    shells_.resize(parents_.size());
    std::set<std::size_t> species;
    for (const Target& target : targets_) species.insert(target.species);
    for (std::size_t p = 0; !parents_.empty() && p < parents_[0].size(); ++p) {
      for (const std::size_t s : species) {
        const std::vector<double>& counts = parents_[s][p].counts;
        if (counts.empty()) continue;
        const auto first =
            std::find_if(counts.begin(), counts.end(), [](double count) { return count != 0; });
        shells_[s].include({static_cast<std::size_t>(first - counts.begin()), counts.size()});
        if (sources_.empty() || sources_.back() != p) sources_.push_back(p);
      }
    }
  }

  /// The rows that the kernels reach from the rows of any target, rising.
  [[nodiscard]] std::vector<int> rows_of_parents() const {
    std::vector<int> rows;
    for (std::size_t t = 0; t < targets_.size(); ++t) {
      const std::size_t s = targets_[t].species;
      const double mass = wanted_.mass(s);
      const int reach = shells_[s].end == 0
                            ? 0
                            : ShellKernel::reach_of(ShellKernel::momentum_of(shells_[s].end - 1, mass, step_),
                                                    std::hypot(mass, targets_[t].pt), rows_.step);
      int next = std::numeric_limits<int>::min();
      for (const int row : outputs_[t].rows) {
        for (next = std::max(next, row - reach); next <= row + reach; ++next) rows.push_back(next);
      }
    }
    sort_unique(rows);
    return rows;
  }

  /// Adds the thermal spectra of the minor hadrons (see WantedSpecies) to the outputs. The reader has
  /// `live_rows` of the `rows` of rows_of_parents().
  void add_minor_hadrons(const Lattice::Reader& reader, const std::vector<int>& rows, std::size_t live_rows) {
    if (wanted_.major_count() == wanted_.thermal().size()) return;
    run(wanted_.size(), [&](std::size_t s) {
      std::vector<std::size_t> own;  // the targets of this species
      std::vector<double> pts;
      for (std::size_t t = 0; t < targets_.size(); ++t) {
        if (targets_[t].species == s) pts.push_back(targets_[own.emplace_back(t)].pt);
      }
      for (const auto& [index, factor] : wanted_.thermal_terms(s)) {
        const Hadron& hadron = wanted_.thermal()[index];
        if (own.empty() || index < wanted_.major_count() || !lattice_.emits(hadron)) continue;
        SpectrumGrid spectrum(live_rows, columns_, pts.size());
        reader.add(hadron, pts, spectrum);
        for (std::size_t i = 0; i < own.size(); ++i) {
          Output& output = outputs_[own[i]];
          for (std::size_t r = 0; r < output.rows.size(); ++r) {
            const std::size_t row = place_of(output.rows[r], rows) - first_live_row_;  // wraps if before them
            for (int c = 0; row < live_rows && c <= columns_.error(); ++c)
              output.sums[r * width_ + c] += factor * spectrum.at(row, c)[i];
          }
        }
      }
    });
  }

  /// Adds all parents to the sums. Several parents are read and then added together, so that each sum is read
  /// and written seldom.
  void sum_parents(const Lattice::Reader& reader, const VelocityLattice& velocities, std::size_t rows,
                   Sums& sums) const {
    const auto count_of = [&](std::size_t p, const Sums::value_type& sum) {
      const std::vector<double>& counts = parents_[sum.first.first][p].counts;
      return sum.first.second < counts.size() ? counts[sum.first.second] * square(parent(p).mass) : 0;
    };
    std::vector<std::size_t> needed;
    for (const std::size_t p : sources_) {
      if (std::any_of(sums.begin(), sums.end(), [&](const auto& sum) { return count_of(p, sum) != 0; }))
        needed.push_back(p);
    }
    const std::size_t at_once =
        std::clamp<std::size_t>(feed_tuning::most_numbers_in_parents / sums.begin()->second.values.size(), 1,
                                feed_tuning::most_parents_at_once);
    std::vector<SpectrumGrid> spectra(std::min(at_once, needed.size()),
                                      {rows, columns_, static_cast<std::size_t>(velocities.velocities)});
    for (std::size_t first = 0; first < needed.size(); first += at_once) {
      const std::size_t count = std::min(at_once, needed.size() - first);
      run(count, [&](std::size_t k) {
        const Hadron& hadron = parent(needed[first + k]);
        std::vector<double> pts(velocities.velocities);
        for (int i = 0; i < velocities.velocities; ++i) pts[i] = hadron.mass * std::sinh((i + 0.5) * step_);
        std::fill(spectra[k].values.begin(), spectra[k].values.end(), 0);
        reader.add(hadron, pts, spectra[k]);
      });
      std::vector<std::pair<SpectrumGrid*, std::vector<SpectrumSum::Term>>>
          terms;  // what each sum gets of these parents
      for (auto& sum : sums) {
        terms.emplace_back(&sum.second, std::vector<SpectrumSum::Term>());
        for (std::size_t k = 0; k < count; ++k) {
          if (const double factor = count_of(needed[first + k], sum); factor != 0)
            terms.back().second.push_back({spectra[k].values.data(), factor});
        }
      }
      // All sums take the same piece of the spectra in turn, which is so short that it stays in the first
      // cache.
      constexpr std::size_t piece = 128;
      const std::size_t size = spectra[0].values.size();
      const Chunks chunks((size + piece - 1) / piece, 64, 64);
      run(chunks.count(), [&](std::size_t k) {
        for (std::size_t i = chunks.begin(k) * piece; i < chunks.end(k) * piece; i += piece) {
          for (const auto& [sum, its_terms] : terms)
            SpectrumSum::add_terms(its_terms, i, std::min(i + piece, size), sum->values.data());
        }
      });
    }
  }

  /// The targets of one mass and pT, in GeV, which share their kernels.
  struct Daughter {
    double mass, pt;
    Shells shells{};  // those of any of them
    std::vector<std::size_t> targets{};
  };

  [[nodiscard]] std::vector<Daughter> daughters() const {
    std::map<std::pair<double, double>, std::vector<std::size_t>> alike;
    for (std::size_t t = 0; t < targets_.size(); ++t)
      alike[{wanted_.mass(targets_[t].species), targets_[t].pt}].push_back(t);
    std::vector<Daughter> all;
    for (const auto& [key, targets] : alike) {
      Daughter& daughter = all.emplace_back(Daughter{key.first, key.second, {}, targets});
      for (const std::size_t t : targets) daughter.shells.include(shells_[targets_[t].species]);
    }
    return all;
  }

  /// Adds the feed from the shells [first, last) to the outputs. `rows` are those of rows_of_parents().
  void convolve(const VelocityLattice& velocities, const std::vector<int>& rows, const Sums& sums,
                std::size_t first, std::size_t last) {
    const std::vector<Daughter> all = daughters();
    const Chunks chunks(all.size(), 8, 64);
    run(chunks.count(), [&](std::size_t k) {
      ShellKernel kernel(velocities, columns_);
      const auto weights_of = [&](const Daughter& daughter, std::size_t shell) -> const ShellWeights& {
        if (options_.checkpoint) options_.checkpoint();
        return kernel.weights(daughter.mass, daughter.pt,
                              ShellKernel::momentum_of(shell, daughter.mass, step_));
      };
      std::vector<std::shared_ptr<const KernelStore::Shells>> kept(chunks.end(k) - chunks.begin(k));
      for (std::size_t i = 0; store_ != nullptr && i < kept.size(); ++i) {
        const Daughter& daughter = all[chunks.begin(k) + i];
        if (daughter.shells.end == 0) continue;
        const std::size_t begin = daughter.shells.begin;
        kept[i] = store_->of({step_, 1.0 * velocities.velocities, 1.0 * columns_.order, daughter.mass,
                              daughter.pt, static_cast<double>(begin)},
                             daughter.shells.end - begin, [&](std::size_t j) {
                               return ShellKernel::trimmed(weights_of(daughter, begin + j));
                             });
      }
      for (std::size_t shell = first; shell < last; ++shell) {
        for (std::size_t i = 0; i < kept.size(); ++i) {
          const Daughter& daughter = all[chunks.begin(k) + i];
          if (!daughter.shells.contains(shell)) continue;
          const ShellWeights& weights =
              kept[i] ? (*kept[i])[shell - daughter.shells.begin] : weights_of(daughter, shell);
          for (const std::size_t t : daughter.targets) {
            if (weights.empty() || !shells_[targets_[t].species].contains(shell)) continue;
            const SpectrumGrid& parents = sums.at({targets_[t].species, shell});
            for (std::size_t r = 0; r < outputs_[t].rows.size(); ++r)
              kernel.apply(weights, parents,
                           static_cast<std::ptrdiff_t>(place_of(outputs_[t].rows[r], rows)) - first_live_row_,
                           &outputs_[t].sums[r * width_]);
          }
        }
      }
    });
  }

  const WantedSpecies& wanted_;
  const Options& options_;
  const Lattice& lattice_;
  const std::vector<std::vector<Parent>>& parents_;
  double step_;
  EvenRows rows_;
  std::vector<Target>& targets_;
  KernelStore* store_;
  Columns columns_;
  std::size_t width_;                 // the columns of a result
  std::vector<Output> outputs_;       // by target
  std::vector<Shells> shells_;        // by species
  std::vector<std::size_t> sources_;  // the parents that feed a target
  /// The place in rows_of_parents() of the first row that is read; the parents are negligible before it.
  std::ptrdiff_t first_live_row_ = 0;
};

}  // namespace particlize::detail
