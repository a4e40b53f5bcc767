#pragma once

#include <list>
#include <string>
#include <string_view>

namespace fnf::gateway {

// A queue of bytes that holds little more memory than it has bytes, and none while it is empty.
class ChunkQueue {
 public:
  static constexpr std::size_t kChunkBytes = 65536;

  void push(std::string_view bytes) {
    if (bytes.empty()) return;
    if (chunks_.empty() || chunks_.back().size() + bytes.size() > kChunkBytes)
      chunks_.emplace_back();
    chunks_.back() += bytes;
    size_ += bytes.size();
  }

  // Some of the oldest bytes.
  [[nodiscard]] std::string_view front() const {
    return chunks_.empty() ? std::string_view() : std::string_view(chunks_.front()).substr(taken_);
  }

  // At most as many as front() has.
  void pop(std::size_t count) {
    size_ -= count;
    taken_ += count;
    if (chunks_.empty() || taken_ < chunks_.front().size()) return;
    chunks_.pop_front();
    taken_ = 0;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

 private:
  std::list<std::string> chunks_;
  std::size_t taken_ = 0;
  std::size_t size_ = 0;
};

}  // namespace fnf::gateway
