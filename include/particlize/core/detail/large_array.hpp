#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>

#if defined(__linux__)
#include <sys/mman.h>
#endif

#include "particlize/core/config.hpp"

namespace particlize::detail {

/// Uninitialized room for plain records that are read at random. If it is large it asks for huge pages, since
/// each read would otherwise miss the TLB as well as the cache.
template <class Record>
class LargeArray {
  static_assert(std::is_trivial_v<Record>);
  static constexpr std::size_t huge_page = std::size_t{1} << 21U;

 public:
  explicit LargeArray(std::size_t size) {
    const bool is_large = size * sizeof(Record) >= huge_page / 8;
    const std::size_t alignment = is_large ? huge_page : alignof(Record);
    const std::size_t bytes = (size * sizeof(Record) + alignment - 1) / alignment * alignment;
    records_ = {static_cast<Record*>(::operator new (bytes, std::align_val_t{alignment})),
                Release{alignment}};
#if defined(MADV_HUGEPAGE)
    if (is_large) madvise(records_.get(), bytes, MADV_HUGEPAGE);  // only a hint
#endif
  }

  Record& operator[](std::size_t i) { return records_.get()[i]; }
  const Record& operator[](std::size_t i) const { return records_.get()[i]; }

 private:
  struct Release {
    std::size_t alignment;
    void operator()(Record* records) const { ::operator delete (records, std::align_val_t{alignment}); }
  };
  std::unique_ptr<Record, Release> records_{nullptr, Release{alignof(Record)}};
};

}  // namespace particlize::detail
