#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "particlize/hadrons/detail/mass_states.hpp"
#include "particlize/hadrons/hadron.hpp"
#include "particlize/hadrons/species_potentials.hpp"

// Decides which species need not be computed apart on a surface, for the solvers of spectra and fluxes, the
// lattice and the samplers. Without chemical potentials, for example, pi+ and pi- have the same spectrum.
//   kind:    species whose f/g is the same in every cell, where g is the degeneracy
//   flavour: a combination of strangeness, charge and the potential of partial chemical equilibrium
//   family:  species that differ only in flavour and degeneracy, and so can share their integrals over a cell
// See "Flavours" in docs/numerics.md.
namespace particlize::detail {

/// Which charges can tell two species of equal mass and statistics apart on a surface.
struct Distinctions {
  bool identity = false;                // the policy may look at anything, so every species is its own kind
  bool baryon = false;                  // f/g may depend on B
  bool strangeness_and_charge = false;  // some cell has a muS or a muQ, or flavour_terms
  bool is_smooth_in_mass = false;       // the policy and its stand-in declare that f is smooth in the mass
  bool flavour_terms = false;           // S and Q enter f beyond its fugacity, as where delta f matches them
  const OwnPotentials* own = nullptr;   // those of the gas, if the species have any in some cell

  /// The statistics Theta, the PDG code or else the class of own potentials, B, S and Q. Each of the last
  /// four is 0 where it does not matter.
  using Key = std::tuple<double, int, int, int, int>;

  /// Two species have equal keys if their f can differ only through the mass and the degeneracy.
  [[nodiscard]] Key key_without_mass(const Hadron& h) const {
    const int others = strangeness_and_charge ? 1 : 0;
    const int own_class = own != nullptr ? static_cast<int>(own->class_of(h.pdg)) : 0;
    return {h.theta(), identity ? h.pdg : own_class, baryon ? h.baryon : 0, others * h.strangeness,
            others * h.charge};
  }

  /// Whether species of one mass and baryon number differ, and only by their potentials.
  [[nodiscard]] bool shares_flavours() const {
    return (strangeness_and_charge || own != nullptr) && !identity && !flavour_terms;
  }

  /// key_without_mass(), but without strangeness and charge if flavours can share their integrals.
  [[nodiscard]] Key key_of_family(const Hadron& h) const {
    return shares_flavours() ? Key{h.theta(), 0, h.baryon, 0, 0} : key_without_mass(h);
  }

  /// Which resonances may share one quadrature rule over their line shapes.
  [[nodiscard]] Sharing sharing() const {
    return identity || own != nullptr ? Sharing::species : Sharing::charges;
  }

  /// Adds the distinctions of further cells. It leaves is_smooth_in_mass, a property of the policy, as it is.
  Distinctions& operator|=(const Distinctions& other) {
    identity = identity || other.identity;
    baryon = baryon || other.baryon;
    strangeness_and_charge = strangeness_and_charge || other.strangeness_and_charge;
    flavour_terms = flavour_terms || other.flavour_terms;
    own = own != nullptr ? own : other.own;

    return *this;
  }
};

/// Species sorted into kinds, whose members have the same f/g in every cell.
struct Kinds {
  std::vector<const Hadron*> representatives;  // the first species of each kind
  std::vector<std::size_t> kind_of;            // for each species, its index in `representatives`

  /// The species must outlive this object, which points to them.
  template <class Hadrons>
  Kinds(const Hadrons& species, const Distinctions& by) {
    std::map<std::pair<double, Distinctions::Key>, std::size_t> seen;
    for (const Hadron& h : species) {
      const auto [entry, is_new] = seen.insert({{h.mass, by.key_without_mass(h)}, seen.size()});
      if (is_new) representatives.push_back(&h);
      kind_of.push_back(entry->second);
    }
  }
};

}  // namespace particlize::detail
