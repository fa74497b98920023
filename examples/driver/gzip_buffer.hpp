#pragma once

#include <zlib.h>

#include <array>
#include <new>
#include <streambuf>

namespace driver {

/// Gzips what is written to it into another stream buffer.
class GzipBuffer : public std::streambuf {
 public:
  explicit GzipBuffer(std::streambuf& target) : target_(target) {
    constexpr int gzip_header = 16;
    constexpr int default_memory = 8;
    if (deflateInit2(&state_, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + gzip_header, default_memory,
                     Z_DEFAULT_STRATEGY) != Z_OK)
      throw std::bad_alloc();
    setp(plain_.data(), plain_.data() + plain_.size());
  }
  GzipBuffer(const GzipBuffer&) = delete;
  GzipBuffer& operator=(const GzipBuffer&) = delete;
  ~GzipBuffer() override { deflateEnd(&state_); }

  /// Ends the gzip data. Returns false if the target did not take all.
  bool finish() { return pack(Z_FINISH); }

 protected:
  int_type overflow(int_type c) override {
    if (!pack(Z_NO_FLUSH)) return traits_type::eof();
    return c == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(c));
  }

 private:
  bool pack(int flush) {
    state_.next_in = reinterpret_cast<Bytef*>(pbase());
    state_.avail_in = static_cast<uInt>(pptr() - pbase());
    setp(pbase(), epptr());
    do {
      state_.next_out = reinterpret_cast<Bytef*>(packed_.data());
      state_.avail_out = static_cast<uInt>(packed_.size());
      deflate(&state_, flush);
      const auto count = static_cast<std::streamsize>(packed_.size() - state_.avail_out);
      if (target_.sputn(packed_.data(), count) != count) return false;
    } while (state_.avail_out == 0);
    return true;
  }

  std::streambuf& target_;
  z_stream state_{};
  std::array<char, 1 << 16> plain_{}, packed_{};
};

}  // namespace driver
