#pragma once

#include <memory>
#include <string>
#include <utility>

#ifdef PARTICLIZE_WITH_ZLIB
#include <zlib.h>
#endif

#include "particlize/io/byte_stream.hpp"

// Streams that unpack or decode another one, for Content: gzip, if the library is built with zlib, and
// UTF-16. A ByteStream is a function that appends some more bytes to a string, and returns false at the end.
// See "Text as people save it" in docs/formats.md.
namespace particlize::detail {

#ifdef PARTICLIZE_WITH_ZLIB

/// Inflates gzip data, which may have several members.
class Gunzip {
 public:
  explicit Gunzip(ByteStream packed) : packed_(std::move(packed)) {
    if (inflateInit2(&state_, MAX_WBITS + 16) != Z_OK) throw InputError("zlib could not start");
  }
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;
  ~Gunzip() { inflateEnd(&state_); }

  bool operator()(std::string& out) {
    if (state_.avail_in == 0) {
      buffer_.clear();
      const bool more = packed_(buffer_);
      if (!more && between_members_) return false;
      at_end_ = !more;
      state_.next_in = reinterpret_cast<Bytef*>(buffer_.data());
      state_.avail_in = static_cast<uInt>(buffer_.size());
    }
    // Archives and tapes pad a file with zeros.
    for (; between_members_ && state_.avail_in > 0 && *state_.next_in == 0; --state_.avail_in)
      ++state_.next_in;
    if (between_members_ && state_.avail_in == 0) return true;
    const std::size_t before = out.size();
    out.resize(before + read_size);
    state_.next_out = reinterpret_cast<Bytef*>(&out[before]);
    state_.avail_out = read_size;
    const int status = inflate(&state_, Z_NO_FLUSH);
    out.resize(out.size() - state_.avail_out);
    between_members_ = status == Z_STREAM_END;
    if (between_members_) inflateReset(&state_);
    if (status == Z_BUF_ERROR && at_end_) throw InputError("the gzip data is cut off");
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
      throw InputError("the gzip data is damaged");
    return true;
  }

 private:
  ByteStream packed_;
  std::string buffer_;
  z_stream state_{};
  bool between_members_ = false;
  bool at_end_ = false;
};

inline ByteStream gunzip_stream(ByteStream packed) {
  return [gunzip = std::make_shared<Gunzip>(std::move(packed))](std::string& out) { return (*gunzip)(out); };
}

#else

[[noreturn]] inline ByteStream gunzip_stream(const ByteStream& /*packed*/) {
  throw InputError("the file is gzipped: unpack it, or define PARTICLIZE_WITH_ZLIB and link zlib");
}

#endif

/// UTF-16 as UTF-8. Characters beyond the basic plane, which no format needs, are not joined.
inline ByteStream utf16_stream(ByteStream wide, bool big_endian) {
  return [wide = std::move(wide), big_endian, pending = std::string()](std::string& out) mutable {
    const bool more = wide(pending);
    if (!more && !pending.empty()) throw InputError("the UTF-16 text ends in half a character");
    const auto put = [&](unsigned byte) { out += static_cast<char>(byte); };
    std::size_t i = 0;
    for (; i + 1 < pending.size(); i += 2) {
      const unsigned first = static_cast<unsigned char>(pending[i]);
      const unsigned second = static_cast<unsigned char>(pending[i + 1]);
      const unsigned c = big_endian ? first << 8U | second : second << 8U | first;
      if (c >= 0x800) put(0xE0U | c >> 12U);
      if (c >= 0x80) put(c >= 0x800 ? 0x80U | (c >> 6U & 0x3FU) : 0xC0U | c >> 6U);
      put(c >= 0x80 ? 0x80U | (c & 0x3FU) : c);
    }
    pending.erase(0, i);
    return more;
  };
}

}  // namespace particlize::detail
