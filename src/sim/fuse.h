#pragma once

#include <cstdint>
#include <optional>

#include "fnf/error.h"

namespace fnf::sim {

// The calls that change a data folder: the disk's, and then the state store's.
enum class Write : std::uint8_t { write, sync, create, rename, remove, apply, flush, add, install };

// Cuts the power at a chosen write boundary: that call and all later ones throw, and do nothing.
class Fuse {
 public:
  // Lets `spared` calls through first. With a `kind`, only those count.
  void arm(std::uint64_t spared, std::optional<Write> kind = std::nullopt) {
    spared_ = spared;
    kind_ = kind;
  }
  void disarm() { spared_.reset(); }
  void replace() { blown_.reset(); }

  void pass(Write write) {
    if (!blown_ && spared_ && kind_.value_or(write) == write && (*spared_)-- == 0) {
      blown_ = write;
      disarm();
    }
    if (blown_) throw Error("the power is cut");
    ++passed_;
  }

  // The call that blew it.
  [[nodiscard]] std::optional<Write> blown() const { return blown_; }
  [[nodiscard]] std::uint64_t passed() const { return passed_; }

 private:
  std::optional<std::uint64_t> spared_;
  std::optional<Write> kind_;
  std::optional<Write> blown_;
  std::uint64_t passed_ = 0;
};

}  // namespace fnf::sim
