#include "process/harness/recovery.h"

#include <csignal>
#include <fstream>

#include "execution/key_space.h"
#include "storage/state_store.h"

namespace fnf::test {
namespace {

namespace fs = std::filesystem;

// The rest of a store depends on the epoch in which its replica stopped.
std::map<Bytes, Bytes> application_state(const fs::path& folder) {
  std::map<Bytes, Bytes> entries;
  open_rocks_store(folder)->scan({}, {}, [&](ByteView key, ByteView value) {
    if (key.front() == key_space::kApplication) entries.emplace(key, value);
    return true;
  });
  return entries;
}

}  // namespace

void Recovery::start_pruning_cluster(const Arguments& flags) {
  start_cluster(Arguments{"--set", "journal_bytes=65536", "--set", "epoch_timeout_ms=600000",
                          "--set", "progress_timeout_ms=500"} +
                flags);
}

void Recovery::write_through_epochs(std::uint64_t count) {
  const std::uint64_t goal = latest_epoch() + count;
  EXPECT_TRUE(eventually([&] {
    values.write(cluster());
    return latest_epoch() >= goal;
  }));
}

void Recovery::write_until_pruned() {
  write_through_epochs(1);
  std::vector<fs::path> newest;
  for (const std::uint32_t id : running()) newest.push_back(segments(id).back());
  EXPECT_TRUE(eventually([&] {
    values.write(cluster());
    std::erase_if(newest, [](const fs::path& segment) { return !fs::exists(segment); });
    return newest.empty();
  }));
}

bool Recovery::has_logged(std::uint32_t id, const std::string& text) {
  return replica(id).err().find(text) != std::string::npos;
}

bool Recovery::eventually_logs(std::uint32_t id, const std::string& text) {
  return eventually([&] { return has_logged(id, text); });
}

void Recovery::expect_service_without(std::uint32_t victim) {
  await_agreement(1);
  kill(victim);
  values.expect_stored(cluster());
  EXPECT_THAT(kv({"incr", "without " + std::to_string(victim)}), Prints("1\n"));
}

void Recovery::stop_all() {
  await_agreement(1);
  for (const std::uint32_t id : running()) replica(id).signal(SIGTERM);
  for (const std::uint32_t id : running()) {
    const Ended ended = stop(id, 0);
    EXPECT_EQ(ended.status, 0) << ended;
    if (HasFailure()) std::cerr << "replica " << id << " said:\n" << ended.err;
  }
}

void Recovery::expect_equal_stores() {
  const std::vector<std::uint32_t> ids = running();
  stop_all();
  const std::map<Bytes, Bytes> first = application_state(data(ids.front()) / "state");
  EXPECT_FALSE(first.empty());
  for (const std::uint32_t id : std::span(ids).subspan(1)) {
    EXPECT_TRUE(application_state(data(id) / "state") == first) << "replica " << id;
  }
}

void flip_byte(const fs::path& file, std::uint64_t offset) {
  const char flipped = static_cast<char>(~read_file(file).at(offset));
  std::fstream(file).seekp(static_cast<std::streamoff>(offset)).put(flipped);
}

}  // namespace fnf::test
