#pragma once

#include <memory>
#include <vector>

// A vector whose copies share their items until one of them is changed. Surface keeps its cells in one, so
// that an Emission can hold on to its surface without copying a hundred thousand cells.
// See "Threads" in docs/embedding.md.
namespace particlize::detail {

template <class Item>
class SharedVector {
 public:
  [[nodiscard]] const std::vector<Item>& read() const {
    static const std::vector<Item> none;
    return items_ ? *items_ : none;
  }

  /// Copies the items first if another SharedVector has them too.
  [[nodiscard]] std::vector<Item>& edit() {
    // Counting through a temporary owner orders this thread after those that have just dropped theirs.
    constexpr long this_and_the_temporary = 2;
    if (std::shared_ptr(items_).use_count() != this_and_the_temporary)
      items_ = std::make_shared<std::vector<Item>>(read());
    return *items_;
  }

 private:
  std::shared_ptr<std::vector<Item>> items_;  // null stands for no items, as after a move
};

}  // namespace particlize::detail
