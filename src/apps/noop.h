#pragma once

#include "fnf/application.h"

namespace fnf {

// Answers every request with an empty reply, so that a benchmark measures replication alone.
class Noop final : public Application {
 public:
  static constexpr std::string_view kName = "noop";

  [[nodiscard]] std::string name() const override { return std::string(kName); }

  [[nodiscard]] std::string execute(const Request& /*request*/, State& /*state*/) const override {
    return {};
  }

  [[nodiscard]] std::optional<Partition> partition(std::string_view /*request*/) const override {
    return Partition::by_session();
  }
};

}  // namespace fnf
