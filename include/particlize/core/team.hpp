#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "particlize/core/config.hpp"

namespace particlize {

/// Processes that compute one result together. This base class is a team of one; io/mpi.hpp has the one for
/// MPI. All members must make the same calls in the same order.
class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  virtual ~Team() = default;

  /// This process's number, and the number of processes.
  [[nodiscard]] virtual std::size_t rank() const { return 0; }
  [[nodiscard]] virtual std::size_t size() const { return 1; }

  /// Replaces each value by its sum over the team, the same on every member.
  virtual void sum(std::vector<double>& /*values*/) const {}

  /// The bytes of every member, by rank.
  [[nodiscard]] virtual std::vector<std::string> share(const std::string& bytes) const { return {bytes}; }

  /// The same on rank 0, and nothing on the others.
  [[nodiscard]] virtual std::vector<std::string> collect(const std::string& bytes) const { return {bytes}; }

  /// Whether an item of work falls to this process.
  [[nodiscard]] bool owns(std::size_t item) const { return item % size() == rank(); }

  /// The team of one.
  static const Team& alone() {
    static const Team team;
    return team;
  }
};

namespace detail {

inline double sum_over(const Team& team, double value) {
  std::vector<double> values{value};
  team.sum(values);
  return values[0];
}

inline double largest_over(const Team& team, double value) {
  std::vector<double> values(team.size());
  values[team.rank()] = value;
  team.sum(values);
  for (const double other : values) value = other > value ? other : value;
  return value;
}

}  // namespace detail
}  // namespace particlize
