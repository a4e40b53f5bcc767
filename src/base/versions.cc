#include "base/versions.h"

#include <algorithm>

#include "base/codec.h"
#include "fnf/error.h"

namespace fnf {
namespace {

constexpr ByteView kTagPrefix = "fnf-vers";
constexpr unsigned kLevelShift = 16;

}  // namespace

Versions common_versions(const Versions& one, const Versions& other) {
  const Versions common{std::min(one.level, other.level), std::min(one.app, other.app)};
  return common.are_recorded() ? common : Versions{};
}

void require_app_version(std::uint32_t version) {
  if (version >= 1 && version <= kVersionMax) return;
  throw Error("an application's version must be from 1 to " + std::to_string(kVersionMax) +
              ", not " + std::to_string(version));
}

std::string to_text(const Versions& versions) {
  return "protocol level " + std::to_string(versions.level) + " and application version " +
         std::to_string(versions.app);
}

Bytes versions_tag(const Versions& versions) {
  Bytes tag;
  ByteWriter(tag).bytes(kTagPrefix).u32(versions.level << kLevelShift | versions.app);
  return tag;
}

std::optional<Versions> read_versions_tag(ByteView bytes) {
  ByteReader reader(bytes);
  if (reader.bytes(kTagPrefix.size()) != kTagPrefix) return std::nullopt;
  const std::uint32_t both = reader.u32();
  const Versions versions{both >> kLevelShift, both & kVersionMax};
  if (!versions.covers({})) return std::nullopt;
  return versions;
}

}  // namespace fnf
