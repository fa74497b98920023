#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/detail/code_index.hpp"
#include "particlize/hadrons/hadron.hpp"

namespace particlize {

/// The part of each species' chemical potential that does not come from its B, S and Q, as in partial
/// chemical equilibrium. decays/partial_equilibrium.hpp makes these objects, and a HadronGas takes one.
///
/// The potentials depend on one number, the *place*, which follows from a cell's T or e. Its whole part picks
/// a Piece, and on that they are polynomials in its fraction. Species that always have the same potential
/// form a *class*. Threads may share the object.
class OwnPotentials {
 public:
  struct Piece {
    const OwnPotentials* owner;
    std::size_t index;
    std::size_t terms;                 ///< of each polynomial
    std::vector<double> coefficients;  ///< by class, and then by falling power; GeV

    /// The potential of a species in GeV, at this fraction of the piece.
    [[nodiscard, gnu::noinline]] double at(int pdg, double fraction) const {
      const double* coefficient = &coefficients[owner->class_of(pdg) * terms];
      double value = 0;
      for (std::size_t k = 0; k < terms; ++k) value = value * fraction + coefficient[k];
      return value;
    }
  };

  OwnPotentials() = default;
  OwnPotentials(const OwnPotentials&) = delete;
  OwnPotentials& operator=(const OwnPotentials&) = delete;
  virtual ~OwnPotentials() = default;

  /// The place of the cell with this T (GeV), e (GeV/fm^3) and index; nothing where all potentials vanish.
  [[nodiscard]] virtual std::optional<double> place(double temperature, std::optional<double> energy_density,
                                                    std::size_t cell) const = 0;
  /// It lives as long as this object.
  [[nodiscard]] virtual const Piece& piece(std::size_t index) const = 0;

  /// Throws InputError for a species that has no potential here.
  [[nodiscard]] std::size_t class_of(int pdg) const {
    const int its_class = classes_(pdg);
    if (its_class == detail::CodeIndex::absent) refuse(pdg);
    return its_class;
  }

  std::string label;                      ///< says where they come from
  std::vector<std::string> warnings;      ///< about species that were left without one
  std::optional<Potentials> replacement;  ///< if set, these replace each cell's muB, muS and muQ
  double freeze_out =
      0;  ///< with a replacement: the T in GeV below which all are smooth functions of T alone
  std::size_t cell_rows = 0;  ///< of a table whose rows belong to the cells in their order, and differ

 protected:
  /// Sorts the species into classes by a number for each code, which must be equal only for those with equal
  /// potentials. Returns one code of each class.
  std::vector<int> set_classes(const std::map<int, double>& fingerprints) {
    constexpr double rounding = 1e-12;  // GeV
    std::map<int, int> classes;
    std::vector<int> codes;
    for (const auto& [pdg, fingerprint] : fingerprints) {
      const auto alike = std::find_if(codes.begin(), codes.end(), [&, own = fingerprint](int other) {
        return std::abs(fingerprints.at(other) - own) < rounding;
      });
      classes[pdg] = static_cast<int>(alike - codes.begin());
      if (alike == codes.end()) codes.push_back(pdg);
    }
    classes_ = detail::CodeIndex(classes);
    return codes;
  }

 private:
  [[noreturn, gnu::cold, gnu::noinline]] void refuse(int pdg) const {
    throw InputError(text("the potentials (", label, ") are for a hadron list without the species ", pdg));
  }

  detail::CodeIndex classes_;
};

/// The potential of every species in one cell, as mu or as alpha = mu/T: that of its charges, plus its own.
/// A copy into a plain Potentials loses the second part.
struct SpeciesPotentials : Potentials {
  SpeciesPotentials() = default;
  SpeciesPotentials(const Potentials& of_charges) : Potentials(of_charges) {}
  SpeciesPotentials(double of_baryon, double of_strangeness = 0, double of_charge = 0)
      : Potentials{of_baryon, of_strangeness, of_charge} {}

  /// The species' own potentials at one place, times a factor. There are none if `piece` is null.
  struct Own {
    const OwnPotentials::Piece* piece = nullptr;
    double fraction = 0;
    double factor = 1;

    /// At a place that these potentials have given.
    static Own at(const OwnPotentials& potentials, double place, double factor = 1) {
      const auto index = static_cast<std::size_t>(place);
      return {&potentials.piece(index), place - static_cast<double>(index), factor};
    }
    [[nodiscard]] double of(int pdg) const {
      return piece != nullptr ? factor * piece->at(pdg, fraction) : 0;
    }
  };
  Own own{};

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): a virtual call would be too slow
  [[nodiscard]] double of(const Hadron& hadron) const { return Potentials::of(hadron) + own.of(hadron.pdg); }
  [[nodiscard]] bool is_zero() const { return Potentials::is_zero() && own.piece == nullptr; }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  friend SpeciesPotentials operator/(const SpeciesPotentials& mu, double temperature) {
    SpeciesPotentials alpha = static_cast<const Potentials&>(mu) / temperature;
    alpha.own = {mu.own.piece, mu.own.fraction, mu.own.factor / temperature};
    return alpha;
  }
  friend bool operator==(const SpeciesPotentials& a, const SpeciesPotentials& b) {
    return a.baryon == b.baryon && a.strangeness == b.strangeness && a.charge == b.charge &&
           a.own.piece == b.own.piece && a.own.fraction == b.own.fraction && a.own.factor == b.own.factor;
  }
};

}  // namespace particlize
