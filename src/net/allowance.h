#pragma once

#include <functional>
#include <memory>

#include "base/bytes.h"

namespace fnf::net {

// Counts the bytes of delivered frames that are still held.
class Allowance {
 public:
  // `on_room` runs on the releasing thread whenever the count falls back within the limit, even
  // after the Allowance is gone.
  Allowance(std::size_t bytes_max, std::function<void()> on_room);

  // From now on each claim counts against `whole` too, and either can be exceeded.
  void join(const Allowance& whole);

  Permit claim(std::size_t bytes);
  [[nodiscard]] bool exceeded() const;

 private:
  struct Account;
  class Claim;

  std::shared_ptr<Account> account_;
  std::shared_ptr<Account> whole_;
};

}  // namespace fnf::net
