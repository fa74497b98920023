#pragma once

#include "particlize/core/config.hpp"

// The one place that includes Eigen's core and the processor's SIMD intrinsics, so that all headers get them
// with the same warning settings and the same check of Eigen's version. It declares nothing.
// See "Building against it" in docs/embedding.md.

// GCC 12 wrongly warns about its own AVX-512 intrinsics wherever Eigen inlines them.
#if !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#if defined(__AVX__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif
#include <Eigen/Core>
#include <Eigen/LU>
#if !defined(__clang__)
#pragma GCC diagnostic pop
#endif

#if !EIGEN_VERSION_AT_LEAST(3, 4, 0)
#error "particlize needs Eigen 3.4 or later"
#endif
