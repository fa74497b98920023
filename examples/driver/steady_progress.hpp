#pragma once

#include <algorithm>
#include <chrono>

namespace driver {

/// Joins the passes of a job into one fraction that only grows. How many passes the tolerance will need is
/// not known ahead. So each gets a part of what is left, which is large if it promises to be long beside the
/// time so far.
class SteadyProgress {
 public:
  /// Takes the fraction of the pass in hand. The job began when this object was made.
  double operator()(double fraction) {
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - made_).count();
    if (fraction < fraction_ || fraction == 0) {
      shown_at_start_ = shown_;
      start_ = last_;
    }
    fraction_ = fraction;
    last_ = seconds;
    constexpr double short_job = 2;       // s
    constexpr double largest_part = 0.9;  // more may follow
    const double duration = (seconds - start_) / std::max(fraction, 0.01);
    const double part = std::min(duration / (duration + start_ + short_job), largest_part);
    return shown_ =
               std::max(shown_, shown_at_start_ + (1 - shown_at_start_) * part * std::max(fraction, 0.01));
  }

 private:
  double fraction_ = 0, last_ = 0;         // of the last call
  double start_ = 0, shown_at_start_ = 0;  // of the pass
  double shown_ = 0;
  std::chrono::steady_clock::time_point made_ = std::chrono::steady_clock::now();
};

}  // namespace driver
