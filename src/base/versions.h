#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/bytes.h"

namespace fnf {

// The highest protocol level that this release can run. Release 1 runs level 1.
constexpr std::uint32_t kProtocolLevel = 2;
constexpr std::uint32_t kVersionMax = 65535;

// The versions of the rules that a cluster follows in one epoch: the protocol level, and the
// application's version. They let replicas be upgraded one at a time and change their behaviour
// together. Neither number ever falls (rules N1 to N6).
struct Versions {
  std::uint32_t level = 1;
  std::uint32_t app = 1;

  bool operator==(const Versions&) const = default;

  // Whether a program that supports these versions also supports `other`.
  [[nodiscard]] bool covers(const Versions& other) const {
    return level >= other.level && app >= other.app;
  }

  // These are all the differences between levels 1 and 2.
  //
  // The versions are recorded in each epoch change's result and in the state (rule N3).
  [[nodiscard]] bool are_recorded() const { return level >= 2; }
  [[nodiscard]] bool digests_cover_writes() const { return level >= 2; }   // Rule X7.
  [[nodiscard]] bool bounds_replies_by_key() const { return level >= 2; }  // Rule X8.
  [[nodiscard]] bool budgets_execution() const { return level >= 2; }      // Rule X9.
  [[nodiscard]] bool has_soft_quotas() const { return level >= 2; }        // Rule H2.
  [[nodiscard]] bool judges_speed() const { return level >= 2; }   // Rules J1 to J5, H5 and H6.
  [[nodiscard]] bool has_shortcuts() const { return level >= 2; }  // Rules L8, T2 and T5.
  [[nodiscard]] bool has_unordered_reads() const { return level >= 2; }  // Rules Q1 to Q5.
};

// The highest versions that both arguments cover. Level 1 cannot record an application's version,
// so at that level the application's version is 1.
Versions common_versions(const Versions& one, const Versions& other);

// Throws Error unless an application can have this version.
void require_app_version(std::uint32_t version);

// Returns a text such as "protocol level 2 and application version 1".
std::string to_text(const Versions& versions);

// Release 1 has no field for versions, so they travel as a tag in fields that it passes on without
// interpreting them. A tag is the text "fnf-vers" followed by the two numbers, in two bytes each.
constexpr std::size_t kVersionsTagBytes = 12;
Bytes versions_tag(const Versions& versions);
// Returns nothing unless `bytes` begins with a valid tag.
std::optional<Versions> read_versions_tag(ByteView bytes);

}  // namespace fnf
