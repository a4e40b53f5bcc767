#pragma once

#include <cstdint>
#include <optional>

#include "fnf/error.h"

namespace fnf::sim {

// The kinds of call that change a data folder: first the disk's, and then the state store's.
enum class Write : std::uint8_t { write, sync, create, rename, remove, apply, flush, add, install };

// Simulates a power cut just before a chosen write. Once the fuse has blown, that call and all
// later ones throw and change nothing.
class Fuse {
 public:
  // Makes the fuse blow after `spared` more calls. If `kind` is given, only calls of that kind
  // count.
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

  // The kind of call that blew the fuse, if one has.
  [[nodiscard]] std::optional<Write> blown() const { return blown_; }
  [[nodiscard]] std::uint64_t passed() const { return passed_; }

 private:
  std::optional<std::uint64_t> spared_;
  std::optional<Write> kind_;
  std::optional<Write> blown_;
  std::uint64_t passed_ = 0;
};

}  // namespace fnf::sim
