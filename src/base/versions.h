#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/bytes.h"

namespace fnf {

// The highest protocol level that this release can run. Release 1 runs level 1.
constexpr std::uint32_t kProtocolLevel = 2;
constexpr std::uint32_t kVersionMax = 65535;

// The rules that a cluster follows in one epoch: the protocol's and the application's. Each number
// only ever rises (rules N1 to N6).
struct Versions {
  std::uint32_t level = 1;
  std::uint32_t app = 1;

  bool operator==(const Versions&) const = default;

  // Whether a program that can run these can also run `other`.
  [[nodiscard]] bool covers(const Versions& other) const {
    return level >= other.level && app >= other.app;
  }

  // These are all the ways in which level 2 differs from level 1.
  [[nodiscard]] bool are_recorded() const { return level >= 2; }  // In closings and in the state.
  [[nodiscard]] bool digests_cover_writes() const { return level >= 2; }
  [[nodiscard]] bool bounds_replies_by_key() const { return level >= 2; }
};

// The most that both cover. Level 1 cannot record an application's version, so there it is 1.
Versions common_versions(const Versions& one, const Versions& other);

// Throws Error unless an application can have this version.
void require_app_version(std::uint32_t version);

// Such as "protocol level 2 and application version 1".
std::string to_text(const Versions& versions);

// Release 1 has no field for versions, so they travel in fields that it carries along without
// interpreting them. A tag is the text "fnf-vers" and the two numbers, in two bytes each.
constexpr std::size_t kVersionsTagBytes = 12;
Bytes versions_tag(const Versions& versions);
// Empty unless `bytes` begin with a tag.
std::optional<Versions> read_versions_tag(ByteView bytes);

}  // namespace fnf
