#pragma once

// A SIMD register that reads like a number, and the functions that a policy may call on it.

#include "particlize/core/batch_math.hpp"
#include "particlize/core/batch_type.hpp"
