#pragma once

#include <cstdint>

#include "fnf/application.h"

// Accounts, and transfers between them. Requests are words:
//
//   open NAME AMOUNT           The signing client owns the new account.
//   transfer FROM TO AMOUNT    Only FROM's owner may ask.
//   balance NAME
//   total                      The sum of all balances.
//   close NAME TO              From version 2 on. NAME's owner closes it, and TO gets its balance.
//
// A transfer may touch any two accounts, so the bank names no partition key, and gets total order.
class Bank final : public fnf::Application {
 public:
  [[nodiscard]] std::string name() const override { return "bank"; }
  [[nodiscard]] std::uint32_t newest_app_version() const override { return 2; }
  [[nodiscard]] std::string execute(const fnf::Request& request, fnf::State& state) const override;
  [[nodiscard]] bool is_read_only(std::string_view request) const override {
    return request.starts_with("balance ") || request == "total";
  }

  // These two are always equal.
  static std::uint64_t total(fnf::State& state);
  static std::uint64_t issued(fnf::State& state);
};
