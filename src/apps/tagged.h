#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

namespace fnf::kv {

// One tag byte and then some bytes. Every write needs two of these, so short ones stay off the
// heap.
class Tagged {
 public:
  Tagged(char tag, std::string_view bytes) {
    const std::size_t size = bytes.size() + 1;
    if (size > short_.size()) long_.resize(size);
    char* const first = long_.empty() ? short_.data() : long_.data();
    *first = tag;
    std::copy(bytes.begin(), bytes.end(), first + 1);
    view_ = {first, size};
  }
  Tagged(const Tagged&) = delete;
  Tagged& operator=(const Tagged&) = delete;

  [[nodiscard]] std::string_view view() const { return view_; }

 private:
  std::array<char, 2048> short_;
  std::string long_;
  std::string_view view_;
};

}  // namespace fnf::kv
