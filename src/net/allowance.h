#pragma once

#include <functional>
#include <memory>

#include "base/bytes.h"

namespace fnf::net {

// Provides back-pressure. Each delivered frame comes with a Permit, and counts against the
// allowance until that permit is released. A connection is not read while its allowance is
// exceeded.
class Allowance {
 public:
  // `on_room` runs on the releasing thread whenever the count falls back within the limit, even
  // after the Allowance is gone.
  Allowance(std::size_t bytes_max, std::function<void()> on_room);

  // Makes each later claim count against the shared allowance `whole` too. exceeded() then reports
  // on both.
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
