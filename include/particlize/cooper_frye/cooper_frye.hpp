#pragma once

#include "particlize/cooper_frye/emission.hpp"

namespace particlize {

/// The Emission of thermal hadrons by the Cooper-Frye formula, E dN/d^3p = Sum p.dsigma f/(2 pi hbar c)^3,
/// where a policy or a Model gives f.
template <class Policy>
class CooperFrye : public Emission {
  using Checked = typename detail::RequirePolicy<Policy>::Type;

 public:
  /// Prepares every cell. Throws ModelError, naming the cell, if the policy refuses one or a boson condenses
  /// in it.
  CooperFrye(const HadronGas& gas, const Surface& surface, const Options& options = {},
             const Checked& policy = {})
      : Emission(gas, surface, options, policy) {}
};

}  // namespace particlize
