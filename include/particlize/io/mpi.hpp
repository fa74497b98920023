#pragma once

#include <mpi.h>

#include <climits>
#include <cstddef>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/core/team.hpp"

// Optional: this header is not in particlize.hpp, and needs MPI.
namespace particlize {

/// The ranks of an MPI communicator, for Options::team. The host initializes MPI, and only the thread that
/// calls the library makes MPI calls. If a call of the library fails on one rank, it throws on all;
/// all_or_none() does the same for the host's own steps, such as reading a file.
class MpiTeam : public Team {
 public:
  explicit MpiTeam(MPI_Comm communicator = MPI_COMM_WORLD) : communicator_(communicator) {
    MPI_Comm_rank(communicator, &rank_);
    MPI_Comm_size(communicator, &size_);
  }

  [[nodiscard]] std::size_t rank() const override { return static_cast<std::size_t>(rank_); }
  [[nodiscard]] std::size_t size() const override { return static_cast<std::size_t>(size_); }

  /// MPI_Allreduce need not give every rank the same bits, and the ranks must take the same decisions.
  void sum(std::vector<double>& values) const override {
    const std::vector<double> own = values;
    MPI_Reduce(own.data(), values.data(), count(values.size()), MPI_DOUBLE, MPI_SUM, 0, communicator_);
    MPI_Bcast(values.data(), count(values.size()), MPI_DOUBLE, 0, communicator_);
  }

  [[nodiscard]] std::vector<std::string> share(const std::string& bytes) const override {
    std::vector<std::string> all(size(), bytes);
    for (int from = 0; from < size_; ++from) {
      std::string& theirs = all[static_cast<std::size_t>(from)];
      int length = count(theirs.size());
      MPI_Bcast(&length, 1, MPI_INT, from, communicator_);
      theirs.resize(static_cast<std::size_t>(length));
      MPI_Bcast(theirs.data(), length, MPI_CHAR, from, communicator_);
    }
    return all;
  }

  [[nodiscard]] std::vector<std::string> collect(const std::string& bytes) const override {
    const int length = count(bytes.size());
    std::vector<int> lengths(size());
    MPI_Gather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, 0, communicator_);
    std::vector<int> offsets{0};
    for (const int each : lengths)
      offsets.push_back(count(static_cast<std::size_t>(offsets.back()) + static_cast<std::size_t>(each)));
    std::string joined(static_cast<std::size_t>(offsets.back()), '\0');
    MPI_Gatherv(bytes.data(), length, MPI_CHAR, joined.data(), lengths.data(), offsets.data(), MPI_CHAR, 0,
                communicator_);
    std::vector<std::string> all;
    for (std::size_t i = 0; rank_ == 0 && i < size(); ++i)
      all.push_back(
          joined.substr(static_cast<std::size_t>(offsets[i]), static_cast<std::size_t>(lengths[i])));
    return all;
  }

 private:
  static int count(std::size_t items) {
    if (items > INT_MAX) throw InputError("a message is too large for MPI");
    return static_cast<int>(items);
  }

  MPI_Comm communicator_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace particlize
