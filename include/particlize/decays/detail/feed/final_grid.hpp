#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/lattice.hpp"
#include "particlize/core/detail/sort_unique.hpp"
#include "particlize/decays/detail/feed/shell_kernel.hpp"
#include "particlize/decays/detail/feed/wanted_species.hpp"

// What the decays add to final spectra, from the thermal lattice, at one fineness; see "Feed-down" in
// docs/numerics.md. The parents are read on an even lattice in their velocity and summed shell by shell, and
// each shell's kernel is a convolution in y.
namespace particlize::detail {

/// One final species at one pT, and the rapidities at which it is wanted.
struct Target {
  std::size_t species;  // among the wanted ones
  double pt;            // GeV
  std::vector<double> ys;
  /// The result at each y, in 1/GeV^2: the harmonics, the modulus, and the error that comes from the lattice.
  std::vector<double> values{};
};

/// Evenly spaced rapidities. Where those of the targets are among them, they need no interpolation.
struct EvenRows {
  double origin, step;  // the step is 0 on a boost-invariant surface

  /// Calls add(row, weight) for the rows that give the value at y.
  template <class Add>
  void for_each(double y, const Add& add) const {
    constexpr double rounding = 1e-9;
    const double x = step > 0 ? (y - origin) / step : 0;
    if (std::abs(x - std::round(x)) < rounding) return add(static_cast<int>(std::lround(x)), 1.0);
    const WideStencil stencil(x, std::numeric_limits<int>::min());
    for (int k = 0; k < WideStencil::size; ++k) add(stencil.first + k, stencil.weights[k]);
  }

  [[nodiscard]] std::vector<double> rapidities(const std::vector<int>& rows) const {
    std::vector<double> ys;
    ys.reserve(rows.size());
    for (const int row : rows) ys.push_back(origin + row * step);
    return ys;
  }
};

class PARTICLIZE_SIMD_TAG FinalGrid {
 public:
  /// `parents` has those of each wanted species. All references must outlive this
  /// object.
  FinalGrid(const WantedSpecies& wanted, const Lattice& lattice,
            const std::vector<std::vector<Parent>>& parents, double step, EvenRows rows,
            std::vector<Target>& targets)
      : wanted_(wanted),
        options_(wanted.emission().options()),
        lattice_(lattice),
        parents_(parents),
        step_(step),
        rows_(rows),
        targets_(targets),
        columns_{options_.harmonics},
        width_(columns_.error() + 1) {
    for (const Target& target : targets) {
      // The targets of a window in y have the same rapidities.
      const bool is_alike = !outputs_.empty() && target.ys == (&target)[-1].ys;
      std::vector<int> needed = is_alike ? outputs_.back().rows : std::vector<int>();
      for (std::size_t i = 0; !is_alike && i < target.ys.size(); ++i)
        rows.for_each(target.ys[i], [&](int row, double) { needed.push_back(row); });
      sort_unique(needed);
      outputs_.push_back({needed, std::vector<double>(needed.size() * width_)});
    }
  }

  void add_feed() {
    find_shells();
    if (sources_.empty()) return;
    const std::vector<int> rows = rows_of_parents();
    std::vector<double> ys = rows_.rapidities(rows);
    const auto [from, to] = rows_.step > 0 ? lattice_.live_rapidities() : std::pair(0.0, 0.0);
    ys.erase(std::upper_bound(ys.begin(), ys.end(), to), ys.end());
    first_live_row_ = std::lower_bound(ys.begin(), ys.end(), from) - ys.begin();
    ys.erase(ys.begin(), ys.begin() + first_live_row_);
    if (ys.empty()) return;
    const Lattice::Reader reader(lattice_, ys);
    // A little beyond the tables, so that the error of ending them counts.
    double last_rho = 0;
    for (const std::size_t p : sources_)
      last_rho = max(last_rho, std::asinh(1.3 * reader.last_pt(parent(p)) / parent(p).mass));
    const auto whole = static_cast<int>(SpectrumGrid::whole);
    const VelocityLattice velocities{
        step_, rows_.step,
        (static_cast<int>(last_rho / step_) + WideStencil::size / 2 + whole) / whole * whole};
    constexpr double most_numbers = 1.6e7;  // 130 MB for the shells that are summed at once
    const double numbers = static_cast<double>(ys.size() * width_) * velocities.velocities;
    const std::size_t most_shells = *std::max_element(shells_.begin(), shells_.end());
    check_work(numbers, most_shells);
    std::vector<SpectrumGrid> spare;  // fresh memory is slow
    for (std::size_t first = first_shell(velocities); first < most_shells;) {
      Sums sums;
      std::size_t last = first;
      for (;
           last < most_shells && (sums.empty() || static_cast<double>(sums.size()) * numbers < most_numbers);
           ++last) {
        for (std::size_t s = 0; s < shells_.size(); ++s) {
          if (last >= shells_[s]) continue;
          if (spare.empty()) spare.emplace_back(ys.size(), columns_, velocities.velocities);
          sums.try_emplace({s, last}, std::move(spare.back()));
          spare.pop_back();
        }
      }
      sum_parents(reader, velocities, ys.size(), sums);
      convolve(velocities, rows, sums, std::exchange(first, last), last);
      for (auto& entry : sums) {
        if (last < most_shells) std::fill(entry.second.values.begin(), entry.second.values.end(), 0);
        spare.push_back(std::move(entry.second));
      }
    }
  }

  /// Sets the values of the targets, with their errors times a margin.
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
  using Real = Batch<double>;
  /// Sum count M^2 C_n over the parents, by species and shell.
  using Sums = std::map<std::pair<std::size_t, std::size_t>, SpectrumGrid>;

  struct Output {
    std::vector<int> rows;     // rising
    std::vector<double> sums;  // by row and column
  };

  static std::size_t place_of(int row, const std::vector<int>& rows) {
    return std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
  }

  [[nodiscard]] const Hadron& parent(std::size_t p) const { return parents_[0][p].hadron; }

  void run(std::size_t count, const std::function<void(std::size_t)>& task) const {
    const auto checked = [&](std::size_t i) {
      if (options_.checkpoint) options_.checkpoint();
      task(i);
    };
    options_.team->all_or_none([&] { parallel_for(count, options_.threads, checked, options_.progress); });
  }

  void check_work(double numbers, std::size_t shells) const {
    constexpr double most_numbers = 1e10;  // in all shells; some minutes
    if (numbers * static_cast<double>(shells) > most_numbers) {
      throw ConvergenceError(
          text("the feed-down did not reach the tolerance ", options_.tolerance,
               ", as the parents' spectra have too fine a structure; loosen it, or sample the decays"));
    }
  }

  /// The slower shells need faster parents than there are.
  [[nodiscard]] std::size_t first_shell(const VelocityLattice& velocities) const {
    double least = infinity;
    for (const Target& target : targets_)
      least =
          min(least,
              std::asinh(target.pt / max(wanted_.mass(target.species), RapidityLattice::least_mass)) / step_);
    return static_cast<std::size_t>(max(least - velocities.velocities, 0.0));
  }

  void find_shells() {
    shells_.resize(parents_.size());
    std::set<std::size_t> species;
    for (const Target& target : targets_) species.insert(target.species);
    for (std::size_t p = 0; !parents_.empty() && p < parents_[0].size(); ++p) {
      for (const std::size_t s : species) {
        const std::size_t shells = parents_[s][p].counts.size();
        shells_[s] = std::max(shells_[s], shells);
        if (shells > 0 && (sources_.empty() || sources_.back() != p)) sources_.push_back(p);
      }
    }
  }

  [[nodiscard]] std::vector<int> rows_of_parents() const {
    std::vector<int> rows;
    for (std::size_t t = 0; t < targets_.size(); ++t) {
      const std::size_t s = targets_[t].species;
      if (shells_[s] == 0) continue;
      const double momentum = ShellKernel::momentum_of(shells_[s] - 1, wanted_.mass(s), step_);
      const int reach =
          ShellKernel::reach_of(momentum, std::hypot(wanted_.mass(s), targets_[t].pt), rows_.step);
      int next = std::numeric_limits<int>::min();
      for (const int row : outputs_[t].rows) {
        for (next = std::max(next, row - reach); next <= row + reach; ++next) rows.push_back(next);
      }
    }
    sort_unique(rows);
    return rows;
  }

  /// Some parents at a time, so that each sum is read and written seldom.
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
    constexpr std::size_t most_numbers = 5000000;
    const std::size_t at_once =
        std::clamp<std::size_t>(most_numbers / sums.begin()->second.values.size(), 1, 32);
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
      std::vector<std::pair<SpectrumGrid*, std::vector<Term>>> terms;
      for (auto& sum : sums) {
        terms.emplace_back(&sum.second, std::vector<Term>());
        for (std::size_t k = 0; k < count; ++k) {
          if (const double factor = count_of(needed[first + k], sum); factor != 0)
            terms.back().second.push_back({spectra[k].values.data(), factor});
        }
      }
      constexpr std::size_t piece = 128;  // numbers; those of all spectra then fit in the first cache
      const std::size_t size = spectra[0].values.size();
      const Chunks chunks((size + piece - 1) / piece, 64, 64);
      run(chunks.count(), [&](std::size_t k) {
        for (std::size_t i = chunks.begin(k) * piece; i < chunks.end(k) * piece; i += piece) {
          for (const auto& [sum, its_terms] : terms)
            add_terms(its_terms, i, std::min(i + piece, size), sum->values.data());
        }
      });
    }
  }

  struct Term {
    const double* values;
    double factor;
  };

  static void add_terms(const std::vector<Term>& terms, std::size_t from, std::size_t to, double* sum) {
    constexpr std::size_t strands = 4;  // independent additions
    std::size_t i = from;
    for (; !terms.empty() && i + strands * Real::size <= to; i += strands * Real::size) {
      std::array<Real, strands> parts{0, 0, 0, 0};
      for (const Term& term : terms) {
#pragma GCC unroll 4
        for (std::size_t k = 0; k < strands; ++k)
          parts[k] += term.factor * Real::load(term.values + i + k * Real::size);
      }
#pragma GCC unroll 4
      for (std::size_t k = 0; k < strands; ++k) add_scaled(sum + i + k * Real::size, 1, parts[k]);
    }
    for (const Term& term : terms) {
      for (std::size_t k = i; k < to; k += Real::size)
        add_scaled(sum + k, term.factor, Real::load(term.values + k));
    }
  }

  /// Targets of equal mass and pT share their kernels.
  void convolve(const VelocityLattice& velocities, const std::vector<int>& rows, const Sums& sums,
                std::size_t first, std::size_t last) {
    std::map<std::pair<double, double>, std::vector<std::size_t>> alike;
    for (std::size_t t = 0; t < targets_.size(); ++t)
      alike[{wanted_.mass(targets_[t].species), targets_[t].pt}].push_back(t);
    const std::vector<std::pair<std::pair<double, double>, std::vector<std::size_t>>> tasks(alike.begin(),
                                                                                            alike.end());
    const Chunks chunks(tasks.size(), 8, 64);
    run(chunks.count(), [&](std::size_t k) {
      ShellKernel kernel(velocities, columns_);
      for (std::size_t shell = first; shell < last; ++shell) {
        for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i) {
          if (options_.checkpoint) options_.checkpoint();
          const auto [mass, pt] = tasks[i].first;
          const std::vector<std::size_t>& its_targets = tasks[i].second;
          const auto has_shell = [&](std::size_t t) { return shell < shells_[targets_[t].species]; };
          if (std::none_of(its_targets.begin(), its_targets.end(), has_shell) ||
              !kernel.set(mass, pt, ShellKernel::momentum_of(shell, mass, step_)))
            continue;
          for (const std::size_t t : its_targets) {
            for (std::size_t r = 0; has_shell(t) && r < outputs_[t].rows.size(); ++r)
              kernel.apply(sums.at({targets_[t].species, shell}),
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
  Columns columns_;
  std::size_t width_;                 // the columns of a result
  std::vector<Output> outputs_;       // by target
  std::vector<std::size_t> shells_;   // their number, by species
  std::vector<std::size_t> sources_;  // the parents that feed a target
  std::ptrdiff_t first_live_row_ =
      0;  // the rows of the parents before it are left out, as are some at the end
};

}  // namespace particlize::detail
