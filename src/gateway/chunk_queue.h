#pragma once

#include <cstdint>
#include <list>
#include <string>
#include <string_view>
#include <vector>

namespace fnf::gateway {

// A queue of bytes, stored in chunks so that it uses little more memory than its contents, and none
// when it is empty.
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

  // The oldest bytes, up to the end of their chunk.
  [[nodiscard]] std::string_view front() const {
    return chunks_.empty() ? std::string_view() : std::string_view(chunks_.front()).substr(taken_);
  }

  // Removes `count` bytes, which must not be more than front() has.
  void pop(std::size_t count) {
    size_ -= count;
    taken_ += count;
    popped_ += count;
    if (chunks_.empty() || taken_ < chunks_.front().size()) return;
    chunks_.pop_front();
    taken_ = 0;
  }

  // How many bytes have been popped in all.
  [[nodiscard]] std::uint64_t popped() const { return popped_; }

  // Returns the bytes from offset `first` on. The offset counts from the first byte that was ever
  // pushed, and must be at least popped().
  [[nodiscard]] std::vector<std::string_view> pieces_from(std::uint64_t first) const {
    std::vector<std::string_view> pieces;
    std::uint64_t begin = popped_ - taken_;
    for (const std::string_view chunk : chunks_) {
      if (first < begin + chunk.size())
        pieces.push_back(chunk.substr(first > begin ? first - begin : 0));
      begin += chunk.size();
    }
    return pieces;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

 private:
  std::list<std::string> chunks_;
  std::size_t taken_ = 0;
  std::size_t size_ = 0;
  std::uint64_t popped_ = 0;
};

}  // namespace fnf::gateway
