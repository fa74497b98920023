#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

#include "particlize/core/config.hpp"

// Memory for arrays with one entry for each cell of a surface, in huge pages (2 MiB) where Linux offers them.
// It serves the sampler's tables, the integrator's prepared cells and the surface reader, and changes only
// their speed. See "Scale" in docs/performance.md.
namespace particlize::detail {

inline constexpr std::size_t huge_page = std::size_t{1} << 21U;

/// Asks for huge pages where they lie wholly within some memory that is not yet touched. It is only a hint.
/// Small pages cost a quarter of a short job when they are first written, and miss the TLB when read at
/// random.
inline void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
  if (std::align(huge_page, huge_page, memory, bytes) != nullptr)
    madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

/// Uninitialized room for plain records, in huge pages if it is large.
template <class Record>
class LargeArray {
  static_assert(std::is_trivial_v<Record>);

 public:
  explicit LargeArray(std::size_t size) {
    const bool is_large = size * sizeof(Record) >= huge_page / 8;
    const std::size_t alignment = is_large ? huge_page : alignof(Record);
    const std::size_t bytes = (size * sizeof(Record) + alignment - 1) / alignment * alignment;
    records_ = {static_cast<Record*>(::operator new (bytes, std::align_val_t{alignment})),
                Release{alignment}};
    prefer_huge_pages(records_.get(), bytes);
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

/// Objects in one LargeArray, each made in its place by any thread. Places may stay empty.
template <class Object>
class Places {
 public:
  explicit Places(std::size_t size) : rooms_(size), objects_(size) {}
  Places(const Places&) = delete;
  Places& operator=(const Places&) = delete;
  ~Places() {
    for (Object* object : objects_) {
      if (object != nullptr) object->~Object();
    }
  }

  /// The place must be empty.
  void fill(std::size_t place, Object&& object) {
    objects_[place] = new (&rooms_[place]) Object(std::move(object));
  }

  /// A pointer to the object in each place, or null where the place is empty.
  [[nodiscard]] const std::vector<Object*>& objects() const { return objects_; }

 private:
  LargeArray<std::aligned_storage_t<sizeof(Object), alignof(Object)>> rooms_;
  std::vector<Object*> objects_;
};

}  // namespace particlize::detail
