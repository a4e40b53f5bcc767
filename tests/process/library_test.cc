// The public API, with all replicas inside this process.
#include <array>
#include <fstream>
#include <future>
#include <mutex>

#include "cluster/throws.h"
#include "fnf/kv.h"
#include "fnf/node.h"
#include "fnf/receipt.h"
#include "process/harness/harness.h"

namespace fnf::test {
namespace {

constexpr CallOptions kPatientCall{.timeout = kPatience};

class KeptLog {
 public:
  auto sink() {
    return [this](LogLevel level, std::string_view message) {
      const std::lock_guard lock(mutex_);
      lines_.push_back((level == LogLevel::info ? "info " : "warning ") + std::string(message));
    };
  }

  [[nodiscard]] std::vector<std::string> lines() const {
    const std::lock_guard lock(mutex_);
    return lines_;
  }

  [[nodiscard]] bool eventually_has(const std::string& text) const {
    return eventually([&] { return testing::Value(lines(), testing::Contains(HasSubstr(text))); });
  }

 private:
  mutable std::mutex mutex_;
  std::vector<std::string> lines_;
};

class Library : public Harness {
 protected:
  using Code = Error::Code;

  [[nodiscard]] NodeOptions options_of(std::uint32_t id) {
    return {.data_folder = folders.at(id),
            .keys = made.replica_keys.at(id),
            .worker_threads = 0,
            .log_sink = logs.at(id).sink()};
  }

  void run(std::uint32_t id, const NodeOptions& options) {
    nodes.at(id).emplace(made.cluster, id, kv::application(), options);
  }

  void run_all() {
    for (std::uint32_t id = 0; id < 4; ++id) run(id, options_of(id));
  }

  const std::vector<std::filesystem::path> folders{folder() / "0", folder() / "1", folder() / "2",
                                                   folder() / "3"};
  const GeneratedCluster made = Cluster::generate({.base_port = base_port()}, folders);
  const ClientOptions keyed{.key = made.client_key};
  std::array<KeptLog, 4> logs;
  std::array<std::optional<Node>, 4> nodes;
};

TEST_F(Library, TheKeyValueClientReadsWhatItWroteBeforeARestart) {
  run_all();
  kv::Client store(made.cluster, keyed);
  const std::string bytes("a\0b", 3);
  EXPECT_EQ(store.get(bytes, kPatientCall), std::nullopt);
  store.put(bytes, bytes, kPatientCall);
  store.put("", "", kPatientCall);
  EXPECT_EQ(store.get("", kPatientCall), "");
  EXPECT_TRUE(store.erase("", kPatientCall));
  EXPECT_FALSE(store.erase("", kPatientCall));
  EXPECT_EQ(store.increment("n", -5, kPatientCall), -5);
  EXPECT_THAT([&] { store.increment(bytes, 1, kPatientCall); },
              throws_error(Code::request_failed, "not an integer"));
  EXPECT_THAT([&] { store.put("k", std::string(made.cluster.request_bytes_max(), 'x')); },
              throws_error(Code::not_executed, "did not execute"));
  EXPECT_THAT([&] { store.put("k", "v", {.receipt = true}); },
              throws_error(Code::invalid_argument, "CallOptions::receipt"));

  for (std::optional<Node>& node : nodes) node.reset();
  run_all();
  EXPECT_EQ(store.get(bytes, kPatientCall), bytes);
  EXPECT_EQ(store.increment("n", 1, kPatientCall), -4);

  // Two replicas are no quorum, but may have stored the request.
  for (const std::uint32_t id : {2, 3}) nodes.at(id)->stop();
  EXPECT_TRUE(eventually([&] {
    return testing::Value([&] { store.put("k", "v", {.timeout = 100ms}); },
                          throws_error(Code::outcome_unknown, "may have executed"));
  }));
}

TEST_F(Library, StatusAndReceiptsNeedNoFiles) {
  run_all();
  Client client(made.cluster, kv::application(), keyed);
  const Result result = client.call("any bytes", {.timeout = kPatience, .receipt = true});
  EXPECT_EQ(verify_receipt_for(made.cluster, result.receipt).request, "any bytes");
  EXPECT_THAT([&] { verify_receipt_for(made.cluster, "forged"); },
              throws_error(Code::invalid_argument, "not valid"));

  Node& node = *nodes[2];
  EXPECT_TRUE(eventually([&] { return node.status().executed_requests == 1; }));
  EXPECT_TRUE(eventually([&] { return node.status().trouble.empty(); }));
  const ReplicaStatus own = node.status();
  const ReplicaStatus asked = query_status(made.cluster, kPatience).at(2);
  EXPECT_TRUE(own.reachable);
  EXPECT_EQ(own.id, 2U);
  EXPECT_EQ(own.metrics_url, asked.metrics_url);
  EXPECT_EQ(own.state_digest, asked.state_digest);
  node.stop();
  EXPECT_EQ(node.status().trouble, "the replica has been stopped");
}

TEST_F(Library, EachNodeLogsToItsOwnSink) {
  run(0, options_of(0));
  ASSERT_TRUE(logs[0].eventually_has("info replica 0: serving kv"));
  // A warning from the storage layer reaches the sink too.
  std::filesystem::create_directory(folders[1] / "state");
  std::ofstream(folders[1] / "state/DAMAGED") << "a test";
  NodeOptions quiet = options_of(1);
  quiet.log_level = LogLevel::warning;
  run(1, quiet);
  ASSERT_TRUE(logs[1].eventually_has("is damaged (a test)"));
  for (std::optional<Node>& node : nodes) node.reset();
  EXPECT_THAT(logs[0].lines(), testing::Each(testing::ContainsRegex("^[a-z]+ replica 0: ")));
  EXPECT_THAT(logs[1].lines(), testing::Each(testing::StartsWith("warning replica 1: ")));
}

TEST_F(Library, SinksThatBlockOrThrowDoNotStopTheirReplicas) {
  std::promise<void> released;
  NodeOptions blocking = options_of(0);
  blocking.log_sink = [gate = released.get_future().share()](LogLevel, std::string_view) {
    gate.wait();
  };
  NodeOptions throwing = options_of(1);
  throwing.log_sink = [](LogLevel, std::string_view) { throw Error("the sink is broken"); };
  // Without replica 3, a quorum needs both of them.
  run(0, blocking);
  run(1, throwing);
  run(2, options_of(2));
  kv::Client store(made.cluster, keyed);
  EXPECT_NO_THROW(store.put("k", "v", kPatientCall));
  released.set_value();
}

TEST_F(Library, EachFailureOfANodeHasItsCode) {
  const auto starting = [&](std::uint32_t id, const NodeOptions& options) {
    return [this, id, options] { const Node node(made.cluster, id, kv::application(), options); };
  };
  EXPECT_THAT(starting(4, options_of(0)), throws_error(Code::invalid_argument, "no replica 4"));
  EXPECT_THAT(starting(0, {}), throws_error(Code::invalid_argument, "NodeOptions::data_folder"));
  EXPECT_THAT(starting(0, options_of(1)), throws_error(Code::invalid_argument, "keys.signing"));
  EXPECT_THAT([&] { const Node node(made.cluster, 0, nullptr, options_of(0)); },
              throws_error(Code::invalid_argument, "application"));
  for (const int port : {base_port() + 0, base_port() + 2}) {
    const net::Descriptor taken = occupy(port);
    EXPECT_THAT(starting(0, options_of(0)), throws_error(Code::network, std::to_string(port)));
  }

  run(0, options_of(0));
  EXPECT_THAT(starting(0, options_of(0)), throws_error(Code::io, "in use"));
  std::filesystem::rename(folders[0], folder() / "moved");
  EXPECT_THAT([&] { nodes[0]->wait(); }, throws_error(Code::stopped, "moved away"));
  EXPECT_THAT(nodes[0]->status().trouble, HasSubstr("moved away"));
}

TEST_F(Library, AReplicaWithAnEmptyFolderDoesNotVote) {
  NodeOptions options = options_of(0);
  options.data_folder = folder() / "new";
  run(0, options);
  EXPECT_TRUE(nodes[0]->status().forgotten);
}

TEST_F(Library, AWrongClientOptionIsNamed) {
  const auto refuses = [&](const ClientOptions& options, Code code, const std::string& text) {
    EXPECT_THAT([&] { const kv::Client store(made.cluster, options); }, throws_error(code, text));
  };
  refuses({}, Code::invalid_argument, "ClientOptions::key or ClientOptions::key_file must be set");
  refuses({.key_file = "a", .key = made.client_key}, Code::invalid_argument, "both set");
  refuses({.key = made.replica_keys[0].certificate}, Code::invalid_argument, "ClientOptions::key");
  refuses({.key_file = folder() / "none.key"}, Code::not_found, "none.key");
}

// Ways to write a call that an added field or overload could break.
TEST_F(Library, CodeWrittenForRelease1MeansTheSame) {
  const Cluster created = Cluster::create(folder() / kDir, {4, base_port(), "", {{"app", "kv"}}});
  const std::string key_file = created.folder() / "client.key";
  const ClientOptions positional{key_file.c_str(), 10, 1000};
  EXPECT_EQ(positional.outstanding_bytes_max, 1000U);
  const Client by_path(created, kv::application(), {key_file});
  const Client by_default(created, kv::application(), {});
  const Node node(created, 0, kv::application());

  const auto open = &Cluster::open;
  const auto verify = &verify_receipt;
  EXPECT_EQ(open(created.folder()).replicas(), 4U);
  EXPECT_THROW(verify(created.folder() / "cluster.toml", "forged"), InvalidReceipt);
  EXPECT_THAT([] { verify_receipt("no such file", ""); }, throws_error(Code::not_found, "no such"));
  EXPECT_STREQ(InvalidReceipt("text").what(), "text");
}

}  // namespace
}  // namespace fnf::test
