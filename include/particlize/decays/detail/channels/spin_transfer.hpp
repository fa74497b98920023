#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <initializer_list>
#include <vector>

// How a two-body decay of a baryon passes on its polarization P, for the sampled and the smooth decays. In
// the parent's rest frame, with the direction n of the daughter baryon,
//     P_daughter = l (P.n) n + t (P - (P.n) n) + alpha n.
// The rules are those of Becattini, Cao and Speranza (arXiv:1905.03123) and of Xia, Li, Huang and Huang
// (arXiv:1905.03120); the decay parameters are the Particle Data Group's. Every other channel only dilutes,
// since hadron lists hold no parities. See "Feed-down" in docs/polarization.md.
namespace particlize::detail {

struct SpinTransfer {
  double longitudinal = 0;  // l
  double transverse = 0;    // t
  double alpha = 0;
  /// The daughter baryon of a weak decay has the angular distribution 1 + asymmetry P.n.
  double asymmetry = 0;
  int baryon = -1;  // its place among the daughters; -1 for a channel without a rule

  [[nodiscard]] bool passes_spin() const { return longitudinal != 0; }
};

/// The rule of a channel, by the PDG codes.
inline SpinTransfer spin_transfer(int parent, const std::vector<int>& daughters) {
  const auto is_among = [](int pdg, std::initializer_list<int> codes) {
    return std::find(codes.begin(), codes.end(), std::abs(pdg)) != codes.end();
  };
  const auto is_in_octet = [&](int pdg) {
    return is_among(pdg, {2212, 2112, 3122, 3222, 3212, 3112, 3322, 3312});
  };
  if (daughters.size() != 2) return {};
  const int place = is_in_octet(daughters[0]) ? 0 : 1;
  if (!is_in_octet(daughters[place])) return {};
  const int baryon = std::abs(daughters[place]);
  if (std::abs(parent) == 3212 && baryon == 3122 && daughters[1 - place] == 22) return {-1, 0, 0, 0, place};
  if (!is_among(daughters[1 - place], {211, 111})) return {};
  // Delta(1232), Sigma(1385) and Xi(1530).
  if (is_among(parent, {2224, 2214, 2114, 1114, 3224, 3214, 3114, 3324, 3314}))
    return {3.0 / 5, 6.0 / 5, 0, 0, place};

  const double sign = parent > 0 ? 1 : -1;  // CP conservation
  if (is_among(parent, {3312, 3322}) && baryon == 3122) {
    const double alpha = sign * (std::abs(parent) == 3312 ? -0.39 : -0.35);
    return {1, std::sqrt(1 - alpha * alpha), alpha, alpha, place};
  }
  const bool gives_proton = baryon == 2212;
  if (!gives_proton && baryon != 2112) return {};
  const double asymmetry = std::abs(parent) == 3122   ? (gives_proton ? 0.747 : 0.692)
                           : std::abs(parent) == 3222 ? (gives_proton ? -0.982 : 0.0489)
                           : std::abs(parent) == 3112 ? -0.068
                                                      : 0;
  return asymmetry != 0 ? SpinTransfer{0, 0, 0, sign * asymmetry, place} : SpinTransfer();
}

}  // namespace particlize::detail
