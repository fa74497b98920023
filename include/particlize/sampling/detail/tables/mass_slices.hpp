#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/core/grid.hpp"
#include "particlize/sampling/detail/random.hpp"
#include "particlize/sampling/detail/tables/tuning.hpp"

// Decides what the sampler's proposal tables list, and draws the mass of a resonance with a width.
// SamplingTables owns a ProposalKinds, and Candidates draws from its slices. A *proposal* is a trial hadron.
// A *sharp* species has one mass. A resonance has a line shape A(m) instead, and the degeneracy g.
// The masses of the resonances are cut at *knots*, which are even in sqrt(m). A *slice* is all resonances
// with the same B, S and Q between two knots. A slice is proposed like one species, with a thermal bound that
// holds for all its masses; the rejection step then gives each mass its true thermal weight.
// See "The bound" in docs/sampling.md.
namespace particlize::detail {

/// The resonances with the same charges between two masses. Draws a species and a mass with the weight g
/// A(m), exactly: first a bin by its integral, and then the mass by rejection under the bin's bound on A.
class MassSlice {
 public:
  /// `species` are indices into the list, which must outlive this object. The masses `from` and `to` are in
  /// GeV.
  MassSlice(const HadronList& list, const std::vector<std::uint32_t>& species, double from, double to) {
    using proposal_tuning::bins_in_a_piece;
    std::vector<double> weights;
    for (const std::uint32_t s : species) {
      const SpectralFunction& A = *list[s].line_shape;
      const std::vector<double> edges = A.edges();  // of the polynomial pieces of A
      for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
        if (std::max(from, edges[i]) >= std::min(to, edges[i + 1])) continue;
        const std::vector<double> ends =
            linspace(std::max(from, edges[i]), std::min(to, edges[i + 1]), bins_in_a_piece + 1);
        for (int b = 0; b < bins_in_a_piece; ++b) {
          const double weight = list[s].degeneracy * (A.share_below(ends[b + 1]) - A.share_below(ends[b]));
          const auto [low, high] = A.bounds(ends[b], ends[b + 1]);
          // A bin in which A vanishes can get a weight by rounding, and draw() would never leave it.
          if (!(weight > 0 && A((ends[b] + ends[b + 1]) / 2) + A(ends[b]) + A(ends[b + 1]) > 0)) continue;
          bins_.push_back({ends[b], ends[b + 1] - ends[b], low, high, &A, s});
          weights.push_back(weight);
        }
      }
    }
    by_weight_ = AliasTable(weights);
  }

  /// The integral of g A(m) over the slice, summed over its species.
  [[nodiscard]] double weight() const { return by_weight_.total(); }

  /// Returns the index of a species in the list, and its mass in GeV.
  [[nodiscard]] std::pair<std::uint32_t, double> draw(Random& random) const {
    const Bin& bin = bins_[by_weight_.draw(random())];
    for (;;) {
      const double mass = bin.from + bin.length * random.uniform();
      const double height = bin.high * random.uniform();
      if (height < bin.low || height < (*bin.shape)(mass)) return {bin.species, mass};
    }
  }

 private:
  struct Bin {
    double from, length;  // GeV
    double low, high;     // bounds on A
    const SpectralFunction* shape;
    std::uint32_t species;
  };

  std::vector<Bin> bins_;
  AliasTable by_weight_;
};

/// The things that the sampler tells apart.
/// - An *entry* is what a proposal picks: a sharp species or a MassSlice.
/// - A *kind* is what gets a bound of its own: sharp species with the same f/g in every cell, or a knot.
/// - A *run* is the knots, by rising mass, of resonances whose f/g differs only through the mass.
/// The sharp kinds come first, and then the runs.
class ProposalKinds {
 public:
  struct Entry {
    std::uint32_t species;  // the index in the list; for a slice, that of one of its species
    std::size_t kind;       // for a slice, the knot below it
    double weight;          // g, or the integral of g A
    int slice = -1;         // the index for slice(); -1 for a sharp species
  };

  /// `by` says which charges matter on this surface. The list must outlive this object.
  ProposalKinds(const HadronList& list, const Distinctions& by)
      : sharp_(list.where([](const Hadron& h) { return !h.line_shape; })), kinds_(sharp_, by) {
    std::map<Distinctions::Key, std::vector<std::uint32_t>> resonances;
    for (std::uint32_t s = 0; s < list.size(); ++s) {
      if (list[s].line_shape) {
        resonances[by.key_without_mass(list[s])].push_back(s);
      } else {
        entries_.push_back({s, kinds_.kind_of[entries_.size()], 1.0 * list[s].degeneracy});
      }
    }
    for (const auto& alike : resonances) add_run(list, alike.second);
    for (const Hadron& knot : knots_) kinds_.representatives.push_back(&knot);
  }
  ProposalKinds(const ProposalKinds&) = delete;
  ProposalKinds& operator=(const ProposalKinds&) = delete;

  /// size() is the number of kinds, and operator[] gives a hadron that stands for a kind.
  [[nodiscard]] const Kinds& kinds() const { return kinds_; }
  [[nodiscard]] std::size_t size() const { return kinds_.representatives.size(); }
  [[nodiscard]] const Hadron& operator[](std::size_t kind) const { return *kinds_.representatives[kind]; }
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] const MassSlice& slice(int index) const { return slices_[index]; }

  /// The first and the last kind of each run, which has three knots or more.
  [[nodiscard]] const std::vector<std::pair<std::size_t, std::size_t>>& runs() const { return runs_; }

  /// The largest mass that a kind stands for, in GeV: that of the next knot of its run, or else its own.
  [[nodiscard]] double top_mass(std::size_t kind) const {
    const auto holds = [kind](const auto& run) { return run.first <= kind && kind < run.second; };
    return (*this)[std::any_of(runs_.begin(), runs_.end(), holds) ? kind + 1 : kind].mass;
  }

 private:
  /// Adds the knots of one run, which span the masses of all these resonances, and the slices between them.
  void add_run(const HadronList& list, const std::vector<std::uint32_t>& species) {
    constexpr double step = proposal_tuning::step_in_root_of_mass;
    double least = infinity;
    double largest = 0;
    std::map<std::tuple<int, int, int>, std::vector<std::uint32_t>> by_charges;
    for (const std::uint32_t s : species) {
      least = std::min(least, list[s].least_mass());
      largest = std::max(largest, list[s].largest_mass());
      by_charges[{list[s].baryon, list[s].strangeness, list[s].charge}].push_back(s);
    }
    // At least two steps, since SamplingTables takes second differences along the run.
    const auto steps =
        static_cast<std::size_t>(std::max(std::ceil((std::sqrt(largest) - std::sqrt(least)) / step), 2.0));
    std::vector<double> masses = linspace(std::sqrt(least), std::sqrt(largest), steps + 1);
    for (double& mass : masses) mass *= mass;
    masses.front() = least;
    masses.back() = largest;

    const std::size_t first = kinds_.representatives.size() + knots_.size();
    runs_.emplace_back(first, first + steps);
    for (const double mass : masses) knots_.push_back(list[species[0]].at_mass(mass));
    for (const auto& alike : by_charges) {
      for (std::size_t k = 0; k < steps; ++k) {
        MassSlice slice(list, alike.second, masses[k], masses[k + 1]);
        if (slice.weight() == 0) continue;
        entries_.push_back({alike.second[0], first + k, slice.weight(), static_cast<int>(slices_.size())});
        slices_.push_back(std::move(slice));
      }
    }
  }

  HadronList sharp_;  // kinds_ points into sharp_ and knots_, so this class cannot be copied
  Kinds kinds_;
  std::vector<Hadron> knots_;
  std::vector<std::pair<std::size_t, std::size_t>> runs_;
  std::vector<Entry> entries_;
  std::vector<MassSlice> slices_;
};

}  // namespace particlize::detail
