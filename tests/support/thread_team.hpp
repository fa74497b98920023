#pragma once

#include <chrono>
#include <condition_variable>
#include <cstring>
#include <functional>
#include <mutex>
#include <particlize.hpp>
#include <string>
#include <thread>
#include <vector>

namespace support {

/// A team whose members are threads. One that is left waiting throws, where an MPI rank would hang.
class ThreadTeam : public particlize::Team {
 public:
  /// Runs the action on each member. Returns the message of what each threw, if anything.
  static std::vector<std::string> run(std::size_t size, const std::function<void(const Team&)>& action) {
    Meeting meeting{std::vector<std::string>(size)};
    std::vector<std::string> messages(size);
    std::vector<std::thread> threads;
    threads.reserve(size);
    for (std::size_t rank = 0; rank < size; ++rank) {
      threads.emplace_back([&, rank] {
        try {
          action(ThreadTeam(meeting, rank));
        } catch (const std::exception& error) {
          messages[rank] = error.what();
        }
      });
    }
    for (std::thread& thread : threads) thread.join();
    return messages;
  }

  [[nodiscard]] std::size_t rank() const override { return rank_; }
  [[nodiscard]] std::size_t size() const override { return meeting_.brought.size(); }

  void sum(std::vector<double>& values) const override {
    const auto all = share({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)});
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = 0;
      for (const std::string& theirs : all) {
        double value = 0;
        std::memcpy(&value, &theirs.at(i * sizeof value), sizeof value);
        values[i] += value;
      }
    }
  }

  [[nodiscard]] std::vector<std::string> share(const std::string& bytes) const override {
    std::unique_lock<std::mutex> lock(meeting_.mutex);
    meeting_.brought[rank_] = bytes;
    const std::size_t round = meeting_.arrivals++ / size();
    if (meeting_.arrivals % size() == 0) {
      meeting_.shared = meeting_.brought;
      meeting_.all_here.notify_all();
    }
    if (!meeting_.all_here.wait_for(lock, std::chrono::seconds(60),
                                    [&] { return meeting_.arrivals / size() > round; }))
      throw std::runtime_error("left waiting");
    return meeting_.shared;
  }

 private:
  struct Meeting {
    std::vector<std::string> brought, shared{};
    std::size_t arrivals = 0;
    std::mutex mutex{};
    std::condition_variable all_here{};
  };

  ThreadTeam(Meeting& meeting, std::size_t rank) : meeting_(meeting), rank_(rank) {}

  Meeting& meeting_;
  std::size_t rank_;
};

}  // namespace support
