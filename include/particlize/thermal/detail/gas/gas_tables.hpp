#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/thermal/chemistry.hpp"
#include "particlize/thermal/detail/gas/energy_table.hpp"
#include "particlize/thermal/detail/gas/families.hpp"
#include "particlize/thermal/detail/gas/frozen_sums.hpp"
#include "particlize/thermal/detail/gas/mass_sums.hpp"
#include "particlize/thermal/detail/gas/species_tables.hpp"

// The data behind a HadronGas, which its copies share: the hadron list, and the tables of the moments of one
// species, of the moments of the whole gas, and of the sums over species at one velocity. The matchings and
// the policies reach it through HadronGas::tables(). A *family* is the species with the same statistics and
// alpha_n = mu_n/T. Families are kept twice: by B, S and Q, and by B alone, which is cheaper and serves where
// muS and muQ vanish. See "The hadron gas" in docs/models.md.
namespace particlize::detail {

/// Everything that is cached for a hadron list. The tables fill as they are used.
class GasTables {
 public:
  GasTables(HadronList hadrons, Chemistry chemistry)
      : list_(std::move(hadrons)), chemistry_(std::move(chemistry)) {}

  [[nodiscard]] const HadronList& list() const { return list_; }
  [[nodiscard]] const Chemistry& chemistry() const { return chemistry_; }
  [[nodiscard]] const EquilibriumSums& equilibrium() const { return equilibrium_; }
  [[nodiscard]] const SpeciesMoments& species() const { return species_; }

  /// The sums of equilibrium(), at T and mu in GeV, by the quickest way.
  template <int Charges>
  [[nodiscard]] GasMoments<Charges> sums(double temperature, const SpeciesPotentials& mu) const {
    if (const auto known = frozen_ ? frozen_->sums<Charges>(temperature, mu) : std::nullopt) return *known;
    return equilibrium_.sums<Charges>(temperature, mu / temperature);
  }

  /// For each of B, S and Q, whether delta f matches it.
  [[nodiscard]] const std::array<bool, 3>& is_matched() const { return is_matched_; }

  /// Throws ModelError if the species have potentials of their own, which this solver does not take.
  void require_full_equilibrium(const char* solver) const {
    if (chemistry_.potentials)
      throw ModelError(text(solver, " does not go with partial chemical equilibrium"));
  }

  /// Tells lists apart, also those that were cut from one and have its name.
  [[nodiscard]] const std::string& label() const { return label_; }

  /// Each species at both ends of its masses, or at its only one.
  [[nodiscard]] const std::vector<Hadron>& extremes() const { return extremes_; }

  /// The fast table of the mass sums at mu = 0, which is made when it is first needed.
  [[nodiscard]] const EnergyTable& energy_table() const {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!energy_table_) energy_table_.emplace(sums_by_baryon_);
    return *energy_table_;
  }

  /// The table of PTB's parameters, which make() gives when it is first needed; see bulk_solver.hpp.
  template <class Make>
  [[nodiscard]] const LazyTable<16>& bulk_table(const Make& make) const {
    if (!has_bulk_table_.load(std::memory_order_acquire)) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (!bulk_table_) bulk_table_ = make();
      has_bulk_table_ = true;
    }
    return *bulk_table_;
  }

  /// What later layers have derived from the list, such as the sampler's slices of masses. make() gives a
  /// shared pointer to it when it is first asked for under this name.
  template <class Derived, class Make>
  [[nodiscard]] const Derived& derived(const std::string& name, const Make& make) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    std::shared_ptr<const void>& kept = derived_[name];
    if (!kept) kept = make();
    return *static_cast<const Derived*>(kept.get());
  }

  /// The coarsest families whose members have the same alpha_n.
  [[nodiscard]] const std::vector<Family>& families(const Potentials& alpha) const {
    return only_baryon(alpha) ? by_baryon_ : by_charges_;
  }
  [[nodiscard]] const MassSums& mass_sums(const Potentials& alpha) const {
    return only_baryon(alpha) ? sums_by_baryon_ : sums_by_charges_;
  }

 private:
  static bool only_baryon(const Potentials& alpha) { return alpha.strangeness == 0 && alpha.charge == 0; }

  /// The checksum does not depend on the order of the species. Its step is that of the FNV-1a hash.
  static std::string label_of(const HadronList& list) {
    std::uint32_t checksum = 0;
    for (const Hadron& h : list) {
      std::uint32_t hash = 2166136261U;
      for (const int number : {h.pdg, static_cast<int>(std::lround(std::fmin(1e6 * h.mass, 1e9))),
                               h.degeneracy, h.baryon, h.strangeness, h.charge})
        hash = (hash ^ static_cast<std::uint32_t>(number)) * 16777619U;
      if (h.line_shape)
        hash *=
            static_cast<std::uint32_t>(std::lround(std::fmin(1e6 * h.line_shape->quantile(0.5), 1e9))) | 1U;
      checksum += hash;
    }
    return text(list.name(), " (", list.size(), list.has_widths() ? " species with widths" : " species",
                ", checksum ", checksum, ")");
  }

  /// A charge is left out if it is zero in the whole gas, or a linear combination of those before it. Then it
  /// has no pivot in the elimination of the matrix Sum b b.
  static std::array<bool, 3> matched_of(const HadronList& list, MatchedCharges wanted) {
    std::array<Array<3>, 3> sums{};
    for (const Hadron& h : list) {
      const Array<3> b{1.0 * h.baryon, 1.0 * h.strangeness, 1.0 * h.charge};
      for (int i = 0; i < 3; ++i) sums[i].add(b[i], b);
    }
    constexpr double rounding = 1e-9;
    std::array<bool, 3> matched{};
    for (int k = 0; k < (wanted == MatchedCharges::BSQ ? 3 : 1); ++k) {
      matched[k] = sums[k][k] > rounding;
      for (int i = k + 1; matched[k] && i < 3; ++i) sums[i].add(-sums[i][k] / sums[k][k], sums[k]);
    }
    return matched;
  }

  static std::vector<Hadron> extremes_of(const HadronList& list) {
    std::vector<Hadron> ends;
    for (const Hadron& h : list) {
      ends.push_back(h.at_mass(h.least_mass()));
      if (h.line_shape) ends.push_back(h.at_mass(h.largest_mass()));
    }
    return ends;
  }

  HadronList list_;
  Chemistry chemistry_;
  std::array<bool, 3> is_matched_ = matched_of(list_, chemistry_.matched);
  std::vector<Hadron> extremes_ = extremes_of(list_);
  std::string label_ = label_of(list_);
  std::vector<Family> by_baryon_ = split_into_families(list_, false, chemistry_.potentials.get());
  std::vector<Family> by_charges_ = split_into_families(list_, true, chemistry_.potentials.get());
  SpeciesMoments species_;
  EquilibriumSums equilibrium_{by_charges_, species_};
  std::unique_ptr<const FrozenSums> frozen_ = chemistry_.potentials && chemistry_.potentials->freeze_out > 0
                                                  ? std::make_unique<const FrozenSums>(equilibrium_,
                                                                                       *chemistry_.potentials)
                                                  : nullptr;
  MassSums sums_by_baryon_{by_baryon_};
  MassSums sums_by_charges_{by_charges_};
  mutable std::mutex mutex_;
  mutable std::optional<EnergyTable> energy_table_;
  mutable std::unique_ptr<const LazyTable<16>> bulk_table_;
  mutable std::atomic<bool> has_bulk_table_{false};
  mutable std::map<std::string, std::shared_ptr<const void>> derived_;
};

}  // namespace particlize::detail
