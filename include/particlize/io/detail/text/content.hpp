#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

#include "particlize/io/detail/text/decoders.hpp"
#include "particlize/io/input.hpp"

// The buffer through which the readers of surfaces and hadron tables see an Input. From the first bytes it
// tells gzip, UTF-16, a byte-order mark, and whether the rest is text or binary. A reader looks at the next
// bytes or lines with peek() or peek_lines(), and then consumes with drop() as many as it has used.
// See "Text as people save it" in docs/formats.md.
namespace particlize::detail {

/// An input, unpacked and decoded. This is the one place that knows of gzip, encodings and line ends.
class Content {
 public:
  explicit Content(const Input& input) : stream_(input.open()) {
    fill(probe_size);
    if (buffer_.compare(0, 3, "\x1f\x8b\x08") == 0) restart(gunzip_stream(rest()));
    for (const bool big_endian : {false, true}) {
      if (looks_like_utf16(big_endian)) restart(utf16_stream(rest(), big_endian));
    }
    const std::string_view head = std::string_view(buffer_).substr(0, probe_size);
    is_text_ = std::none_of(head.begin(), head.end(), is_control);
    if (is_text_ && buffer_.compare(0, 3, "\xEF\xBB\xBF") == 0) buffer_.erase(0, 3);
    fill(longest_line);
    old_mac_line_ends_ = buffer_.find('\n') == std::string::npos;
  }

  [[nodiscard]] bool is_text() const { return is_text_; }

  /// About `size` bytes, or all that are left, without taking them.
  std::string_view peek(std::size_t size) {
    fill(size);
    return buffer_;
  }

  /// Whether peek() has reached the end.
  [[nodiscard]] bool exhausted() const { return exhausted_; }

  /// Whether peek_lines() has had to end the last line.
  [[nodiscard]] bool lacks_final_newline() const { return lacks_final_newline_; }

  void drop(std::size_t size) { buffer_.erase(0, size); }

  /// Whole lines, about `size` bytes of them, each ending in '\n'; empty at the end. A line that is too long
  /// is cut off after the limit, for the caller to report. drop() takes them.
  std::string_view peek_lines(std::size_t size) {
    fill(std::max(size, 2 * longest_line));
    if (old_mac_line_ends_) std::replace(buffer_.begin(), buffer_.end(), '\r', '\n');
    if (!buffer_.empty() && (exhausted_ ? buffer_.back() != '\n' : buffer_.find('\n') == std::string::npos)) {
      buffer_ += '\n';
      lacks_final_newline_ = exhausted_;
    }
    return std::string_view(buffer_).substr(0, buffer_.rfind('\n') + 1);
  }

 private:
  static constexpr std::size_t probe_size = 1024;

  static bool is_control(char c) {
    const auto byte = static_cast<unsigned char>(c);
    return byte < ' ' && (byte < '\t' || byte > '\r') && byte != 0x1A;
  }

  /// Mostly ASCII with a zero beside each byte, and no control characters. Binary numbers have neither.
  [[nodiscard]] bool looks_like_utf16(bool big_endian) const {
    const std::size_t units = std::min(buffer_.size(), probe_size) / 2;
    std::size_t ascii = 0;
    for (std::size_t i = 0; i < units; ++i) {
      if (buffer_[2 * i + (big_endian ? 0 : 1)] != 0) continue;
      if (is_control(buffer_[2 * i + (big_endian ? 1 : 0)])) return false;
      ++ascii;
    }
    return 2 * ascii > units;
  }

  void fill(std::size_t size) {
    while (!exhausted_ && buffer_.size() < size) exhausted_ = !stream_(buffer_);
  }

  ByteStream rest() {
    return prefixed_stream(std::exchange(buffer_, {}), exhausted_ ? ByteStream() : std::move(stream_));
  }

  void restart(ByteStream stream) {
    stream_ = std::move(stream);
    exhausted_ = false;
    fill(probe_size);
  }

  ByteStream stream_;
  std::string buffer_;
  bool exhausted_ = false;
  bool is_text_ = true;
  bool old_mac_line_ends_ = false;
  bool lacks_final_newline_ = false;
};

}  // namespace particlize::detail
