#pragma once

#include "particlize/distributions/anisotropic.hpp"
#include "particlize/distributions/anisotropic_chapman_enskog.hpp"
#include "particlize/distributions/chapman_enskog.hpp"
#include "particlize/distributions/equilibrium.hpp"
#include "particlize/distributions/grad14.hpp"
#include "particlize/distributions/max_entropy.hpp"
#include "particlize/distributions/ptb.hpp"
#include "particlize/distributions/ptm.hpp"
#include "particlize/distributions/ptma.hpp"

// The one list of the built-in policies: the macro expands to ACTION(Policy, "name") for each. Model uses it
// to choose a policy at run time, and steps.hpp and the compiled library to instantiate each policy once. A
// new built-in model needs a line here. See "Header-only and compiled" in docs/architecture.md.
#define PARTICLIZE_FOR_EACH_POLICY(ACTION)           \
  ACTION(Equilibrium, "equilibrium")                 \
  ACTION(Grad14, "grad14")                           \
  ACTION(ChapmanEnskog, "chapman-enskog")            \
  ACTION(PTM, "ptm")                                 \
  ACTION(PTB, "ptb")                                 \
  ACTION(Anisotropic, "anisotropic")                 \
  ACTION(AnisotropicChapmanEnskog, "anisotropic-ce") \
  ACTION(PTMA, "ptma")                               \
  ACTION(MaxEntropy, "max-entropy")
