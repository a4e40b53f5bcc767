#pragma once

#include <optional>
#include <string_view>

#include "apps/kv.h"

namespace fnf::kv {

// Takes an untrusted request apart. The views point into it.
class RequestReader {
 public:
  explicit RequestReader(std::string_view request);

  // It may be none of the known ones.
  [[nodiscard]] Command command() const { return command_; }
  // Gives an empty view where an argument is missing or cut short, so that a caller may check
  // once, with finished().
  std::string_view argument();
  // Whether every byte was read, and no more.
  [[nodiscard]] bool finished() const { return ok_ && rest_.empty(); }

 private:
  std::optional<std::size_t> length();

  Command command_{};
  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace fnf::kv
