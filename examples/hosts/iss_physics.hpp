#pragma once

#include <particlize.hpp>
#include <string>

// What the numbers in iSS's settings mean. X-SCAPE has the same ones. See docs/hosts.md.
namespace hosts {

/// iSS's afterburner_type picks one of our built-in lists, or else its own pdg-s95pv1.dat.
enum IssList : int { iss_urqmd_list = 1, iss_smash_list = 2 };

struct DeltaF {
  std::string model;
  bool matches_three_charges;
};

/// The model that is nearest to iSS's bulk_deltaf_kind, unless the user has named one. Throws InputError,
/// naming the key, for a kind that has no such model.
inline DeltaF delta_f_of(const std::string& key, double kind, bool has_bulk, const std::string& own_model) {
  const bool is_moments = kind == 20 || kind == 11 || kind == 0;
  if (!is_moments && kind != 21 && kind != 1)
    throw particlize::InputError(particlize::text(
        key, " = ", kind, " is a fit that particlize does not have; it takes 0, 1, 11, 20 and 21"));
  // The shear term of kind 1 is that of the 14-moment form.
  const char* const nearest = is_moments || (kind == 1 && !has_bulk) ? "grad14" : "chapman-enskog";
  const std::string model = own_model.empty() ? nearest : own_model;
  return {model, kind == 20 && (model == "grad14" || model == "chapman-enskog" || model == "ptm")};
}

}  // namespace hosts
