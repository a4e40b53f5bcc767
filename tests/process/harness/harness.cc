#include "process/harness/harness.h"

#include <algorithm>
#include <csignal>
#include <numeric>

#include "fnf/error.h"
#include "net/tcp.h"
#include "storage/journal_format.h"
#include "support/worker_threads.h"

namespace fnf::test {
namespace {

namespace fs = std::filesystem;

// A clean stop takes up to two seconds. That is worth it in every test only with a sanitizer, which
// then sees leaks and races in the shutdown.
constexpr bool kSanitized = FNF_SANITIZED;

constexpr int kFirstPort = 10000;
constexpr int kBlockPorts = 50;
constexpr int kBlocks = 400;

fs::path make_folder() {
  std::string name = fs::temp_directory_path() / "fnf-process-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw Error("cannot make " + name);
  return name;
}

}  // namespace

net::Descriptor occupy(int port) {
  return net::listen_on({"127.0.0.1", static_cast<std::uint16_t>(port)});
}

PortBlock::PortBlock() {
  for (int attempt = 0; attempt < kBlocks; ++attempt) {
    const int claimed = kFirstPort + (getpid() + attempt) % kBlocks * kBlockPorts;
    try {
      claim_ = occupy(claimed);
      for (int port = claimed + 1; port < claimed + kBlockPorts; ++port) occupy(port);
      base_ = static_cast<std::uint16_t>(claimed + 1);
      return;
    } catch (const Error&) {
      continue;
    }
  }
  throw Error("no block of ports is free");
}

Harness::Harness() : folder_(make_folder()) {}

Harness::~Harness() {
  for (auto& [id, process] : replicas_) {
    process->signal(kSanitized ? SIGTERM : SIGKILL);
    process->signal(SIGCONT);
  }
  for (auto& [id, process] : replicas_) {
    const Ended ended = process->wait();
    EXPECT_EQ(ended.status, kSanitized ? 0 : 128 + SIGKILL) << "replica " << id;
    if (HasFailure()) std::cerr << "replica " << id << " said:\n" << ended.err;
  }
  replicas_.clear();
  // The logs of the replicas that `fnf dev` ran.
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder_)) {
    const fs::path& path = entry.path();
    if (path.extension() == ".log" && path.filename().string().starts_with("replica-")) {
      expect_no_sanitizer_report(read_file(path));
    }
  }
  fs::remove_all(folder_);
}

fs::path Harness::data(std::uint32_t id) const {
  return folder_ / kDir / ("replica-" + std::to_string(id)) / "data";
}

std::vector<fs::path> Harness::segments(std::uint32_t id) const {
  std::vector<fs::path> paths;
  for (const fs::directory_entry& entry : fs::directory_iterator(data(id))) {
    if (is_segment_name(entry.path().filename())) paths.push_back(entry.path());
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

bool Harness::has_pruned(std::uint32_t id) const {
  return !fs::exists(data(id) / segment_name(kFirstRecord));
}

std::unique_ptr<Process> Harness::spawn(Arguments arguments, const std::string& input) const {
  arguments.insert(arguments.begin(), FNF_PROGRAM);
  return std::make_unique<Process>(folder_, std::move(arguments), input);
}

Ended Harness::fnf(Arguments arguments, const std::string& input) const {
  return spawn(std::move(arguments), input)->wait();
}

Ended Harness::kv(Arguments arguments, const std::string& input) const {
  if (std::count(arguments.begin(), arguments.end(), "--timeout") == 0) {
    arguments.insert(arguments.begin(), {"--timeout", "50"});
  }
  return fnf(Arguments{"kv", kDir} + arguments, input);
}

void Harness::init(Arguments flags) const {
  flags.insert(flags.begin(), {"init", kDir, "--base-port", std::to_string(base_port())});
  const Ended ended = fnf(std::move(flags));
  if (ended.status != 0) throw Error("init failed: " + ended.err);
  vary_worker_threads(folder() / kDir);
}

void Harness::start(const std::vector<std::uint32_t>& ids) {
  for (const std::uint32_t id : ids) {
    replicas_[id] = spawn({"node", kDir, "--id", std::to_string(id)});
  }
  const bool started = eventually([&] {
    const std::vector<ReplicaStatus> all = statuses();
    return std::all_of(ids.begin(), ids.end(), [&](std::uint32_t id) {
      if (!replica(id).running()) throw Error("a replica exited: " + replica(id).err());
      return all[id].reachable;
    });
  });
  if (!started) throw Error("the replicas did not start");
}

void Harness::start_cluster(Arguments init_flags) {
  init(std::move(init_flags));
  std::vector<std::uint32_t> ids(cluster().replicas());
  std::iota(ids.begin(), ids.end(), 0);
  start(ids);
}

std::vector<std::uint32_t> Harness::running() const {
  std::vector<std::uint32_t> ids;
  ids.reserve(replicas_.size());
  for (const auto& [id, process] : replicas_) ids.push_back(id);
  return ids;
}

Ended Harness::stop(std::uint32_t id, int signal) {
  replica(id).signal(signal);
  Ended ended = replica(id).wait();
  replicas_.erase(id);
  return ended;
}

void Harness::kill(std::uint32_t id) { EXPECT_EQ(stop(id, SIGKILL).status, 128 + SIGKILL); }
void Harness::pause(std::uint32_t id) { replica(id).pause(); }
void Harness::resume(std::uint32_t id) { replica(id).signal(SIGCONT); }

std::vector<ReplicaStatus> Harness::statuses() const { return query_status(cluster(), 5s); }

std::uint64_t Harness::latest_epoch() const {
  std::uint64_t latest = 0;
  for (const ReplicaStatus& status : statuses()) latest = std::max(latest, status.epoch);
  return latest;
}

std::vector<ReplicaStatus> Harness::await_agreement(std::uint64_t requests) const {
  std::vector<ReplicaStatus> running;
  EXPECT_TRUE(eventually([&] {
    running = statuses();
    std::erase_if(running, [&](const auto& status) { return !replicas_.contains(status.id); });
    return std::all_of(running.begin(), running.end(), [&](const ReplicaStatus& status) {
      return status.reachable && status.executed_requests >= requests &&
             status.state_digest == running.front().state_digest;
    });
  })) << fnf({"status", kDir});
  return running;
}

bool Harness::eventually_rejects(std::uint32_t id, const std::string& reason) const {
  return eventually([&] { return statuses()[id].rejects[reason] > 0; });
}

std::uint64_t folder_bytes(const fs::path& folder, std::string_view name_prefix) {
  std::uint64_t total = 0;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    std::error_code no_file;
    const std::uint64_t size = entry.file_size(no_file);
    if (!no_file && entry.path().filename().string().starts_with(name_prefix)) total += size;
  }
  return total;
}

Arguments operator+(Arguments first, const Arguments& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace fnf::test
