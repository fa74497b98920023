#pragma once

// The input checks need NaN and infinity to exist, and the error bounds need IEEE arithmetic.
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error \
    "particlize cannot be compiled with -ffast-math, -Ofast or -ffinite-math-only: add -fno-fast-math to the files that include it"
#endif

#if !defined(__GNUC__)
#error "particlize needs the vector extensions of GCC or Clang"
#endif

/// The library's version, for the preprocessor.
#define PARTICLIZE_VERSION_MAJOR 1
#define PARTICLIZE_VERSION_MINOR 2
#define PARTICLIZE_VERSION_PATCH 0

// The CMake target particlize::compiled defines PARTICLIZE_COMPILED. The functions that are marked with this
// macro, and the steps of the built-in policies, then come from its library and not from the headers.
#if defined(PARTICLIZE_COMPILED)
#define PARTICLIZE_INLINE
#else
#define PARTICLIZE_INLINE inline
#define PARTICLIZE_DEFINITIONS  // the headers include those functions; that library defines it for itself
#endif

namespace particlize {

/// The library's version, as written into output files.
inline constexpr const char* version = "1.2.0";

}  // namespace particlize
