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
  std::string warning{};  ///< where the model is far from that of iSS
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
  DeltaF result{model, kind == 20 && (model == "grad14" || model == "chapman-enskog" || model == "ptm")};
  if (own_model.empty() && has_bulk && kind != 20 && kind != 21)
    result.warning =
        particlize::text(key, " = ", kind, " has no twin here, and ", model, " stands in for it; ",
                         kind == 1 ? "its shear term is linear in p, which can lower v2 by 20 to 40 %"
                                   : "yields can differ from iSS's by 10 % and more");
  return result;
}

}  // namespace hosts
