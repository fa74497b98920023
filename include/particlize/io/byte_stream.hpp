#pragma once

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <functional>
#include <memory>
#include <string>
#include <system_error>
#include <utility>

#include "particlize/core/errors.hpp"

namespace particlize {

/// What Input::open() returns. A call appends some more bytes to a string, and returns false at the end.
using ByteStream = std::function<bool(std::string&)>;

namespace detail {

inline constexpr std::size_t read_size = 1 << 18;

inline std::string system_message() { return std::generic_category().message(errno); }

/// The path "-" is standard input.
inline ByteStream file_stream(const std::string& path) {
  std::FILE* opened = path == "-" ? stdin : std::fopen(path.c_str(), "rb");
  if (opened == nullptr) throw InputError("cannot open the file: " + system_message());
  const std::shared_ptr<std::FILE> file(opened, [](std::FILE* f) {
    if (f != stdin) static_cast<void>(std::fclose(f));
  });
  return [file](std::string& out) {
    const std::size_t before = out.size();
    out.resize(before + read_size);
    out.resize(before + std::fread(&out[before], 1, read_size, file.get()));
    if (std::ferror(file.get()) != 0) throw InputError("cannot read the file: " + system_message());
    return out.size() > before;
  };
}

/// First `head`, and then the rest, if there is one.
inline ByteStream prefixed_stream(std::string head, ByteStream rest = {}) {
  return [head = std::move(head), rest = std::move(rest), done = std::size_t{0}](std::string& out) mutable {
    if (done >= head.size()) return rest && rest(out);
    out.append(head, done, read_size);
    done += read_size;
    return true;
  };
}

}  // namespace detail
}  // namespace particlize
