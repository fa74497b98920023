#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

#include "particlize/core/detail/threads.hpp"

namespace particlize {

/// The threads that a request for `threads` gets: 0 means all, and a task of parallel_for or of a host's
/// OpenMP region gets one.
inline int thread_count(int threads) {
  if (!detail::may_start_threads()) return 1;
  return threads > 0 ? threads : detail::all_threads();
}

/// Runs task(0) ... task(count - 1). If some throw, the caller gets the exception of the first of them, as
/// in a serial loop. Sums are the same for any number of threads as long as each task has its own.
/// `progress` is told the fraction that is done, on the calling thread.
inline void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& task,
                         const std::function<void(double)>& progress = {}) {
  const auto caller = std::this_thread::get_id();
  const auto run = [&](std::size_t i) {
    if (progress && std::this_thread::get_id() == caller)
      progress(static_cast<double>(i) / static_cast<double>(count));
    task(i);
  };
  const auto team = static_cast<int>(std::min<std::size_t>(count, thread_count(threads)));
  if (team <= 1) {
    for (std::size_t i = 0; i < count; ++i) run(i);
    return;
  }
  std::atomic<std::size_t> next{0};
  std::atomic<std::size_t> first_failed{count};
  std::exception_ptr failure;
  std::mutex mutex;
  detail::on_threads(team, [&] {
    for (std::size_t i = next++; i < first_failed; i = next++) {
      try {
        run(i);
      } catch (...) {
        const std::lock_guard<std::mutex> lock(mutex);
        if (i < first_failed) {
          first_failed = i;
          failure = std::current_exception();
        }
      }
    }
  });
  if (failure) std::rethrow_exception(failure);
}

namespace detail {

// The driver of release 1.0 has them from here.
using particlize::parallel_for;
using particlize::thread_count;

/// The range [0, items) in pieces whose bounds do not depend on the number of threads.
class Chunks {
 public:
  Chunks(std::size_t items, std::size_t smallest, std::size_t most)
      : items_(items), count_(std::clamp<std::size_t>(items / smallest, 1, most)) {}

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t begin(std::size_t chunk) const { return items_ * chunk / count_; }
  [[nodiscard]] std::size_t end(std::size_t chunk) const { return begin(chunk + 1); }

 private:
  std::size_t items_, count_;
};

}  // namespace detail
}  // namespace particlize
