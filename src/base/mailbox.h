#pragma once

#include <mutex>
#include <optional>
#include <utility>
#include <vector>

namespace fnf {

// A queue that passes items from any number of threads to one reader. It has no limit of its own,
// so each user must bound what it posts.
template <class T>
class Mailbox {
 public:
  // Both post functions return whether the caller must wake the reader, which is so only if the
  // mailbox was empty.
  [[nodiscard]] bool post(T item) {
    const std::lock_guard lock(mutex_);
    items_.push_back(std::move(item));
    return items_.size() == 1;
  }

  [[nodiscard]] bool post_all(std::vector<T> items) {
    if (items.empty()) return false;
    const std::lock_guard lock(mutex_);
    if (items_.empty()) {
      items_ = std::move(items);
      return true;
    }
    for (T& item : items) items_.push_back(std::move(item));
    return false;
  }

  std::vector<T> take() {
    const std::lock_guard lock(mutex_);
    return std::exchange(items_, {});
  }

  // Takes all the items if `wanted` returns true for the whole list, and otherwise takes none.
  template <class Predicate>
  std::optional<std::vector<T>> take_if(Predicate wanted) {
    const std::lock_guard lock(mutex_);
    if (!wanted(std::as_const(items_))) return std::nullopt;
    return std::exchange(items_, {});
  }

  [[nodiscard]] std::size_t size() const {
    const std::lock_guard lock(mutex_);
    return items_.size();
  }

 private:
  mutable std::mutex mutex_;
  std::vector<T> items_;
};

}  // namespace fnf
