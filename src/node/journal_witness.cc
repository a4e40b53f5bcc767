#include "node/journal_witness.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <system_error>
#include <tuple>

#include "base/codec.h"
#include "storage/fast_hash.h"

namespace fnf {
namespace {

constexpr const char* kWitnessName = "JOURNAL";
constexpr ByteView kWitnessMagic = "fnf-seen";
constexpr std::uint32_t kWitnessFormat = 1;

Bytes witness_bytes(const JournalReach& reach) {
  Bytes bytes;
  ByteWriter out(bytes);
  out.bytes(kWitnessMagic).u32(kWitnessFormat).u64(reach.salt).u64(raw(reach.record));
  out.u64(fast_hash(bytes));
  return bytes;
}

}  // namespace

std::optional<JournalReach> JournalWitness::read(const std::filesystem::path& state_folder) {
  Bytes bytes = witness_bytes({});
  std::ifstream file(state_folder / kWitnessName, std::ios::binary);
  if (!file.read(bytes.data(), std::ssize(bytes))) return std::nullopt;
  ByteReader reader(ByteView(bytes).substr(kWitnessMagic.size() + sizeof(kWitnessFormat)));
  const JournalReach reach{reader.u64(), RecordId{reader.u64()}};
  return bytes == witness_bytes(reach) ? std::optional(reach) : std::nullopt;
}

JournalWitness::JournalWitness(const std::filesystem::path& state_folder, const JournalReach& reach)
    : reach_(reach),
      descriptor_(open((state_folder / kWitnessName).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC,
                       S_IRUSR | S_IWUSR)) {
  if (descriptor_ && write() && fdatasync(descriptor_.get()) == 0) return;
  const std::string cause = std::generic_category().message(errno);
  throw Error("cannot write " + (state_folder / kWitnessName).string() + ": " + cause);
}

bool JournalWitness::write() const {
  const Bytes bytes = witness_bytes(reach_);
  return pwrite(descriptor_.get(), bytes.data(), bytes.size(), 0) == std::ssize(bytes);
}

void JournalWitness::advance(RecordId durable) {
  if (std::exchange(reach_.record, durable) != durable) std::ignore = write();
}

}  // namespace fnf
