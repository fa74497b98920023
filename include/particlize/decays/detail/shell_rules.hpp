#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <mutex>
#include <optional>
#include <utility>

#include "particlize/decays/detail/momentum_law.hpp"
#include "particlize/hadrons/hadron.hpp"

namespace particlize::detail {

/// The quadrature rules of one law of p*. Each is worked out when it is first needed. Threads may share them.
class ShellRules {
 public:
  /// The highest rank of a rule. Its chains have some million shells.
  static constexpr int last_rank = 10;

  enum Kind { radau, gauss };

  /// `law` gives the law finely enough for a rule of some rank. The mass is that of its particles.
  ShellRules(double mass, double highest_momentum, std::function<MomentumLaw(int)> law)
      : mass_(mass), highest_momentum_(highest_momentum), law_(std::move(law)) {}

  [[nodiscard]] double highest_momentum() const { return highest_momentum_; }

  /// With up to rule_sizes[rank] shells.
  [[nodiscard]] const MomentumLaw& of_rank(int rank, Kind kind) const {
    Rule& rule = rules_.at(rank)[kind];
    if (rule.is_ready) return rule.law;
    const std::lock_guard<std::mutex> lock(mutex_);
    if (rule.is_ready) return rule.law;
    rule.law = condensed(law_(rank), mass_, rule_sizes.at(rank),
                         kind == radau ? std::optional(highest_momentum_) : std::nullopt);
    rule.is_ready = true;
    return rule.law;
  }

 private:
  struct Rule {
    MomentumLaw law;
    std::atomic<bool> is_ready{false};
  };

  double mass_, highest_momentum_;
  std::function<MomentumLaw(int)> law_;
  mutable std::mutex mutex_;
  mutable std::array<std::array<Rule, 2>, last_rank + 1> rules_;
};

/// A thermal spectrum, and the final particles that its decays give.
struct ParentShells {
  Hadron parent;  // at one mass
  const ShellRules* rules;
  double sign = 1;  // of the counts
};

}  // namespace particlize::detail
