#pragma once

#include <cstddef>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "particlize/core/detail/eigen.hpp"

// A sum of arrays from several threads whose rounding does not depend on the threads. The integrator adds the
// partial sums of its chunks of cells with it (panel_summation.hpp). See "Threads" in docs/embedding.md.
namespace particlize::detail {

/// Adds the arrays 0, 1, 2, ... in that order, in whichever order threads hand them in. So the rounding does
/// not depend on the threads, and only arrays that come too early need memory.
class OrderedSum {
 public:
  explicit OrderedSum(std::size_t size) : total_(size) {}

  /// May take the contents of `part`.
  void add(std::size_t number, std::vector<double>& part) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (number != next_) {
      early_.emplace(number, std::exchange(part, {}));
      return;
    }
    add_next(part);
    for (; !early_.empty() && early_.begin()->first == next_; early_.erase(early_.begin()))
      add_next(early_.begin()->second);
  }

  [[nodiscard]] std::vector<double> total() && { return std::move(total_); }

 private:
  void add_next(const std::vector<double>& part) {
    const auto size = static_cast<Eigen::Index>(total_.size());
    Eigen::Map<Eigen::ArrayXd>(total_.data(), size) += Eigen::Map<const Eigen::ArrayXd>(part.data(), size);
    ++next_;
  }

  std::vector<double> total_;
  std::size_t next_ = 0;
  std::map<std::size_t, std::vector<double>> early_;
  std::mutex mutex_;
};

}  // namespace particlize::detail
