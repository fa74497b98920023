#pragma once

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <system_error>
#include <thread>
#include <vector>

#if defined(_OPENMP)
#include <omp.h>
#include <unistd.h>
#elif defined(__linux__)
#include <sched.h>
#endif

#include "particlize/core/config.hpp"

// Where the threads of core/parallel.hpp come from: from OpenMP if it is on, and otherwise from the standard
// library. Each branch of the preprocessor defines these three functions:
//     may_start_threads()        false inside a parallel region, or if the program cannot have threads
//     all_threads()              the number of threads that is used by default
//     on_threads(count, work)    runs work() once on each of up to `count` threads, and waits for them
// See "Threads" in docs/embedding.md.
namespace particlize::detail {

inline constexpr int most_threads = 4096;

#if !defined(_OPENMP) && defined(__GLIBC__) && __GLIBC__ == 2 && __GLIBC_MINOR__ < 34 && !defined(_REENTRANT)

// This C library has threads only with -pthread, and a program without that flag must still link.
inline bool may_start_threads() { return false; }
inline int all_threads() { return 1; }
inline void on_threads(int /*count*/, const std::function<void()>& work) { work(); }

#else

inline thread_local bool is_in_parallel = false;

/// Runs `work`, which must not throw, on up to this many threads of the standard library. The caller is one
/// of them. No thread outlives the call, so a process may fork between calls.
inline void on_own_threads(int count, const std::function<void()>& work) {
  const auto take_part = [&work] {
    is_in_parallel = true;
    work();
    is_in_parallel = false;
  };
  std::vector<std::thread> others;
  others.reserve(count - 1);
  try {
    for (int i = 1; i < count; ++i) others.emplace_back(take_part);
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch)
    // The threads that did start do all the work, with the same result.
  }
  take_part();
  for (std::thread& other : others) other.join();
}

#if defined(_OPENMP)

inline bool may_start_threads() { return !is_in_parallel && omp_in_parallel() == 0; }
inline int all_threads() { return omp_get_max_threads(); }

/// The process that loaded the library. In a child made by fork, GCC's OpenMP would wait for ever for threads
/// that only the parent has.
inline const pid_t first_process = getpid();

inline void on_threads(int count, const std::function<void()>& work) {
  if (getpid() != first_process) return on_own_threads(count, work);
#pragma omp parallel num_threads(count)
  work();
}

#else

inline bool may_start_threads() { return !is_in_parallel; }

/// As in OpenMP: OMP_NUM_THREADS, or else the cores that this process may use.
inline int all_threads() {
  if (const char* wanted = std::getenv("OMP_NUM_THREADS")) {  // NOLINT(concurrency-mt-unsafe)
    const long count = std::strtol(wanted, nullptr, 10);
    if (count > 0) return static_cast<int>(std::min<long>(count, most_threads));
  }
#if defined(CPU_COUNT)
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U));
}

inline void on_threads(int count, const std::function<void()>& work) { on_own_threads(count, work); }

#endif
#endif

}  // namespace particlize::detail
