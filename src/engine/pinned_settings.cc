#include "engine/pinned_settings.h"

#include <algorithm>
#include <array>

#include "fnf/error.h"
#include "protocol/wire.h"

namespace fnf {
namespace {

constexpr const char* kFileName = "settings";
constexpr ByteView kMagic = "fnf-sets";
constexpr std::uint32_t kVersion = 1;

void write_file(Disk& disk, const Greeting& greeting) {
  const Bytes body = encode(greeting);
  Bytes bytes;
  ByteWriter(bytes).bytes(kMagic).u32(kVersion).sized(body).bytes(view(sha256(body)));
  const std::unique_ptr<File> file = disk.create(kFileName);
  file->write(0, std::array{ByteView(bytes)});
  file->sync();
  disk.sync();
}

// Empty if it is damaged.
std::optional<Greeting> read_file(Disk& disk) {
  const Bytes bytes = disk.open(kFileName)->read(0, kBlockBytes);
  ByteReader reader(bytes);
  if (reader.bytes(kMagic.size()) != kMagic) return std::nullopt;
  if (reader.u32() > kVersion) throw Error(disk.path() + "/" + kFileName + " has a newer format");
  const ByteView body = reader.sized();
  return reader.array<Digest>() == sha256(body) ? decode_greeting(body) : std::nullopt;
}

}  // namespace

void pin_settings(Disk& disk, Greeting current, bool used) {
  std::erase_if(current.settings, [](const auto& setting) {
    return setting.first.ends_with("_timeout_ms") || setting.first == "pipeline_batches";
  });
  const std::vector<std::string> names = disk.list();
  const bool present = std::find(names.begin(), names.end(), kFileName) != names.end();
  if (!used) {
    if (present) disk.remove(kFileName);
    return write_file(disk, current);
  }
  const std::optional<Greeting> pinned = present ? read_file(disk) : std::nullopt;
  if (!pinned) throw Error(disk.path() + "/" + kFileName + " is missing or damaged");
  if (const std::optional<std::string> reason = disagreement(*pinned, current)) {
    throw Error(disk.path() + " was written under another cluster file: " + *reason);
  }
}

}  // namespace fnf
