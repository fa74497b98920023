#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "particlize/io/detail/events/event_layout.hpp"
#include "particlize/io/detail/text/content.hpp"

// Parses SMASH's binary particle files for EventReader, in the format versions 7 (SMASH 2), 8 (3.0), 9 (3.1)
// and 10 (3.2 and 3.3). A block 'p' lists particles, and a block 'f' closes an event, whose final particles
// are the block just before it. Numbers have the machine's byte order. See "Particle files" in
// docs/formats.md.
namespace particlize::detail {

class SmashBinaryLayout : public EventLayout {
 public:
  /// Reads the header: "SMSH", the format's version and variant, and the name of the release.
  explicit SmashBinaryLayout(Content content) : content_(std::move(content)) {
    with_context([&] { return text("byte ", start_); }, [&] { read_header(); });
  }

  [[nodiscard]] bool is_extended() const { return record_size_ > default_record_size; }
  [[nodiscard]] std::string place() const override { return text("byte ", start_); }

  bool next(Event& event) override {
    std::optional<Label> block;  // whose particles `event` holds
    lone_id_.reset();
    while (has(1)) {
      const char kind = read<char>();
      if (kind == 'i') throw InputError("this is a file of collisions, not a particle list");
      if (kind != 'p' && kind != 'f')
        throw InputError(text("a block starts with the byte ", kind & 0xFF, ", expected 'p' or 'f'"));
      Label label{0, 0};
      if (version_ >= 10) label = {read<std::int32_t>(), read<std::int32_t>()};
      if (kind == 'f') {
        if (block && *block != label) throw InputError(text("event ", block->first, " has no end block"));
        take(version_ >= 10 ? 9 : 13);  // the event's number before version 10, the impact parameter, a flag
        started_.erase(label);
        return true;
      }
      started_.insert(label);
      block = label;
      read_block(event);
    }
    start_ = dropped_ + used_;
    if (!started_.empty()) throw InputError("the file is cut off before the end of an event");
    return false;
  }

 private:
  using Label = std::pair<int, int>;  // the numbers of an event and of its ensemble; 0 before version 10

  /// The doubles t x y z mass p0 px py pz, and the 32-bit integers pdg ID charge.
  static constexpr std::size_t default_record_size = 84;

  /// Whether `size` more bytes are there.
  bool has(std::size_t size) {
    if (buffer_.size() - used_ >= size) return true;
    content_.drop(used_);
    dropped_ += std::exchange(used_, 0);
    buffer_ = content_.peek(size);
    return buffer_.size() >= size;
  }

  const char* take(std::size_t size) {
    start_ = dropped_ + used_;
    if (!has(size))
      throw InputError(text("the file is cut off after ", buffer_.size(), " of the next ", size, " bytes"));
    return buffer_.data() + std::exchange(used_, used_ + size);
  }

  template <class Number>
  static Number load(const char* bytes, std::size_t index = 0) {
    Number value;
    std::memcpy(&value, bytes + index * sizeof value, sizeof value);
    return value;
  }

  template <class Number>
  Number read() {
    return load<Number>(take(sizeof(Number)));
  }

  void read_header() {
    take(4);
    version_ = read<std::uint16_t>();
    if (version_ < 7 || version_ > 10)
      throw InputError(
          text("SMASH's binary format has version ", version_, " here; 7 to 10 (SMASH 2.0 to 3.3) are read"));
    const int variant = read<std::uint16_t>();
    if (variant == 2)
      throw InputError(
          "this is SMASH's custom binary variant, which does not name its quantities; write Oscar2013_bin or "
          "ASCII");
    if (variant > 2)
      throw InputError(text("the variant is ", variant, ", expected 0 (default) or 1 (extended)"));
    // The extension has 44 bytes of history. Version 8 adds the baryon number, and 9 the strangeness.
    if (variant == 1) record_size_ += version_ == 7 ? 44 : version_ == 8 ? 48 : 52;
    const auto length = read<std::uint32_t>();
    if (length > 1000)
      throw InputError(text("the name of the release has ", length, " bytes, so the file is damaged"));
    take(length);
  }

  void read_block(Event& event) {
    constexpr std::uint32_t most_particles = 100000000;
    const auto count = read<std::uint32_t>();
    // Initial conditions lack the labels of version 10, so that half of a time is read as their count.
    if (count > most_particles)
      throw InputError(text("a block announces ", count,
                            " particles: the file is damaged, or holds initial conditions (SMASH_IC)"));
    event.clear();
    const std::optional<int> previous_lone_id = std::exchange(lone_id_, std::nullopt);
    for (std::uint32_t i = 0; i < count; ++i) {
      const char* record = take(record_size_);
      const auto real = [&](std::size_t k) { return load<double>(record, k); };
      const auto integer = [&](std::size_t k) { return load<std::int32_t>(record + 9 * sizeof(double), k); };
      event.push_back({integer(0),
                       integer(2),
                       real(4),
                       {real(0), real(1), real(2), real(3)},
                       {real(5), real(6), real(7), real(8)}});
      check_read_particle(event.back());
      check_energy_suffices(event.back());
      if (count == 1) lone_id_ = integer(1);
    }
    if (version_ < 10 && lone_id_ && previous_lone_id && *lone_id_ != *previous_lone_id)
      throw InputError(
          "each particle has a block of its own, so the file holds initial conditions (SMASH_IC), not a "
          "particle list");
  }

  Content content_;
  std::string_view buffer_;
  std::size_t used_ = 0;       // bytes of buffer_ that have been read
  std::uint64_t dropped_ = 0;  // bytes of the file before buffer_
  std::uint64_t start_ = 0;    // the offset in the file of the item that is being read
  int version_ = 0;
  std::size_t record_size_ = default_record_size;
  std::set<Label> started_;     // the events that have had particles, and no end block yet
  std::optional<int> lone_id_;  // the ID in this event's last block, if that has just one particle
};

}  // namespace particlize::detail
