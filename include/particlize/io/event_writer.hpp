#pragma once

#include <cstddef>
#include <cstdint>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/core/parallel.hpp"
#include "particlize/sampling/ancestry.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize {

/// Writes events to a stream in the format of some afterburner or analysis code. A stream that fails gives an
/// OutputError. Call finish() after the last event.
class EventWriter {
 public:
  explicit EventWriter(std::ostream& out) : out_(out) {}
  EventWriter(const EventWriter&) = delete;
  EventWriter& operator=(const EventWriter&) = delete;
  virtual ~EventWriter() = default;

  /// Writes one event. Give each event of a file its own number.
  void write(std::uint64_t number, const Event& event) { write(number, &event, 1, 1); }

  /// Writes `count` events with rising numbers, formatting them on several threads (0 means all).
  void write(std::uint64_t first_number, const Event* events, std::size_t count, int threads) {
    write(first_number, events, nullptr, count, threads);
  }

  /// The same with the spins or the ancestry of each event, as far as the format has room for them.
  void write(std::uint64_t number, const Event& event, const EventExtras& extras) {
    write(number, &event, &extras, 1, 1);
  }
  void write(std::uint64_t first_number, const Event* events, const EventExtras* extras, std::size_t count,
             int threads) {
    for (std::size_t i = 0; extras != nullptr && i < count; ++i) {
      for (const auto& [size, what] : {std::pair(extras[i].spins.size(), " spins"),
                                       std::pair(extras[i].ancestry.mothers.size(), " mothers")}) {
        if (size != 0 && size != events[i].size())
          throw InputError(text("an event has ", events[i].size(), " particles and ", size, what));
      }
    }
    extras_ = extras;
    write_events(first_number, events, count, threads);
    events_ += count;
    check_stream();
  }

  /// Ends the file and flushes the stream.
  virtual void finish() {
    out_.flush();
    check_stream();
  }

  /// The events that were given, the empty ones included: divide by this to get means.
  [[nodiscard]] std::size_t events() const { return events_; }

  /// What the reader of this format will miss or not cope with.
  [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }

 protected:
  virtual void write_events(std::uint64_t first_number, const Event* events, std::size_t count,
                            int threads) = 0;

  /// Inside write_events(): those of its event i, which are empty if there are none.
  [[nodiscard]] const EventExtras& extras(std::size_t i) const {
    return extras_ != nullptr ? extras_[i] : no_extras_;
  }

  /// Writes format(number, event, text) for each event.
  template <class Format>
  void write_text(std::uint64_t first_number, const Event* events, std::size_t count, int threads,
                  const Format& format) {
    if (texts_.size() < count) texts_.resize(count);
    parallel_for(count, threads, [&](std::size_t i) {
      std::string text = std::move(texts_[i]);
      text.clear();
      format(first_number + i, events[i], text);
      texts_[i] = std::move(text);
    });
    for (std::size_t i = 0; i < count; ++i) put(texts_[i]);
  }

  void put(const std::string& text) { out_.write(text.data(), static_cast<std::streamsize>(text.size())); }

 private:
  void check_stream() const {
    if (!out_) throw OutputError("writing the events failed");
  }

  std::ostream& out_;
  std::size_t events_ = 0;
  std::vector<std::string> texts_;
  const EventExtras* extras_ = nullptr;  // of the events in hand
  EventExtras no_extras_;
};

}  // namespace particlize
