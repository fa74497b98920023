#pragma once

#include <string>
#include <utility>

#include "particlize/io/byte_stream.hpp"
#include "particlize/io/numbers.hpp"

namespace particlize {

/// The longest line of text that is read, in bytes. Real files stay below 2,000.
inline constexpr std::size_t longest_line = 65536;

/// Where a reader gets its bytes: a file, standard input, or memory. It may be gzipped, and text may be UTF-8
/// or UTF-16 with any line ends.
class Input {
 public:
  /// A file, or standard input for "-". Nothing is opened until it is read. Throws InputError for a path
  /// with a NUL, at which the system would cut it off.
  Input(std::string path) : name_(std::move(path)) {
    if (name_.find('\0') != std::string::npos)
      throw InputError("the path '" + printable(name_) +
                       "' has a NUL character, which no file's name can have");
  }
  Input(const char* path) : name_(path) {}

  /// Bytes in memory. The name appears in messages.
  static Input from_memory(std::string bytes, std::string name = "memory") {
    Input input(std::move(name));
    input.in_memory_ = true;
    input.bytes_ = std::move(bytes);
    return input;
  }

  /// The name for messages.
  [[nodiscard]] std::string name() const { return is_file() || in_memory_ ? name_ : "standard input"; }

  /// Whether name() is a path.
  [[nodiscard]] bool is_file() const { return !in_memory_ && name_ != "-"; }

  /// The bytes as they are stored.
  [[nodiscard]] ByteStream open() const {
    return in_memory_ ? detail::prefixed_stream(bytes_) : detail::file_stream(name_);
  }

 private:
  std::string name_;
  bool in_memory_ = false;
  std::string bytes_;
};

}  // namespace particlize
