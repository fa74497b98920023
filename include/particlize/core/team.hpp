#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"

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

  /// Runs an action that makes no call to the team. If it throws on any member, all throw, so that none is
  /// left waiting: those that failed their own exception, and the others an Error with the first one's
  /// message.
  void all_or_none(const std::function<void()>& action) const;

  /// The team of one.
  static const Team& alone() {
    static const Team team;
    return team;
  }
};

/// The sum of one number from each member.
inline double sum_over(const Team& team, double value) {
  std::vector<double> values{value};
  team.sum(values);
  return values[0];
}

/// The largest of them.
inline double largest_over(const Team& team, double value) {
  std::vector<double> values(team.size());
  values[team.rank()] = value;
  team.sum(values);
  for (const double other : values) value = other > value ? other : value;
  return value;
}

namespace detail {

// The driver of release 1.0 has them from here.
using particlize::largest_over;
using particlize::sum_over;

/// An exception as bytes: a letter for its type, and its message.
inline std::string pack_failure(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    return text('I', error.what());
  } catch (const ModelError& error) {
    return text('M', error.what());
  } catch (const ConvergenceError& error) {
    return text('C', error.what());
  } catch (const std::exception& error) {
    return text('E', error.what());
  } catch (...) {
    return "Ean exception of an unknown type";
  }
}

[[noreturn]] inline void throw_packed(const std::string& failure, std::size_t rank) {
  const std::string message = text("rank ", rank, ": ", failure.substr(1));
  if (failure[0] == 'I') throw InputError(message);
  if (failure[0] == 'M') throw ModelError(message);
  if (failure[0] == 'C') throw ConvergenceError(message);
  throw Error(message);
}

}  // namespace detail

inline void Team::all_or_none(const std::function<void()>& action) const {
  if (size() == 1) return action();
  std::exception_ptr failure;
  try {
    action();
  } catch (...) {
    failure = std::current_exception();
  }
  if (sum_over(*this, failure ? 1 : 0) == 0) return;
  const std::vector<std::string> failures = share(failure ? detail::pack_failure(failure) : "");
  if (failure) std::rethrow_exception(failure);
  for (std::size_t member = 0; member < failures.size(); ++member) {
    if (!failures[member].empty()) detail::throw_packed(failures[member], member);
  }
}

}  // namespace particlize
