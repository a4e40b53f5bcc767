// Clusters, keys and a replica's options as values, and the codes of their errors.
#include "cluster/cluster_fixture.h"
#include "cluster/local_settings.h"
#include "cluster/secrets.h"
#include "cluster/throws.h"
#include "storage/journal.h"

namespace fnf {
namespace {

using Code = Error::Code;

class InMemory : public ClusterFixture {
 protected:
  [[nodiscard]] GeneratedCluster generate(const ClusterOptions& options = {}) const {
    return Cluster::generate(options, folders);
  }

  std::vector<std::filesystem::path> folders{folder / "0", folder / "1/", folder / "2",
                                             folder / "deep/3"};
};

TEST(ErrorCode, IsOtherUnlessOneIsGiven) {
  EXPECT_EQ(Error("text").code(), Code::other);
  EXPECT_EQ(Error(std::string("text")).code(), Code::other);
  EXPECT_THAT([] { throw Error(Code::io, "text"); }, throws_error(Code::io, "text"));
}

TEST_F(InMemory, GeneratingWritesOnlyTheJournals) {
  const GeneratedCluster made = generate();
  EXPECT_EQ(made.cluster.folder(), "");
  const ClusterDescription& description = ClusterDescription::of(made.cluster);
  EXPECT_EQ(to_signing_key(made.client_key, "").public_key(), description.clients.at(0));
  for (std::uint32_t id = 0; id < 4; ++id) {
    EXPECT_NO_THROW(replica_secrets_from(made.cluster, ReplicaId{id}, made.replica_keys.at(id)));
    const auto disk = open_disk(folders[id]);
    EXPECT_FALSE(Journal(*disk, {description.identity, ReplicaId{id}}).forgotten());
  }
  for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch))
    EXPECT_THAT(entry.path().extension().string(), testing::Not(testing::AnyOf(".key", ".toml")));
}

TEST_F(InMemory, AWrongOptionIsNamedAndLeavesNothingBehind) {
  const auto generating = [&](const ClusterOptions& options) {
    return [this, options] { std::ignore = generate(options); };
  };
  const auto names = [](const char* field) { return throws_error(Code::invalid_argument, field); };
  EXPECT_THAT(generating({.replicas = 3}), names("replicas"));
  EXPECT_THAT(generating({.base_port = 0}), names("base_port"));
  EXPECT_THAT(generating({.preset = "book"}), names("preset"));
  EXPECT_THAT(generating({.settings = {{"order", "any"}}}), names("order"));
  EXPECT_THAT(generating({.app_version = 0}), names("app_version"));
  EXPECT_THAT(generating({.replicas = 5}), names("data_folders"));
  folders[2] = folder / "1";
  EXPECT_THAT(generating({}), names("data_folders[2] repeats"));
  folders[2].clear();
  EXPECT_THAT(generating({}), names("data_folders[2] is an empty path"));
  folders[2] = folder / std::string(300, 'x');  // The name is too long, so this fails halfway.
  EXPECT_THAT(generating({}), throws_error(Code::io, "cannot create"));
  EXPECT_TRUE(std::filesystem::is_empty(scratch));
}

TEST_F(InMemory, DataIsNeverOverwritten) {
  std::filesystem::create_directories(folders[0]);  // An empty folder is allowed.
  std::ignore = generate();
  EXPECT_THAT([&] { std::ignore = generate(); },
              throws_error(Code::already_exists, "data_folders[0]"));
}

TEST_F(InMemory, TextsAreThoseOfTheFiles) {
  const Cluster created = Cluster::create(folder, {.preset = "paper"});
  EXPECT_EQ(created.text(), contents_of(folder / "cluster.toml"));
  const Cluster parsed = Cluster::parse(created.text());
  EXPECT_EQ(parsed.text(), created.text());
  EXPECT_EQ(ClusterDescription::of(parsed).identity, ClusterDescription::of(created).identity);
  for (const char* name : {"client.key", "replica-1/replica.key", "replica-1/certificate.key"}) {
    const std::string text = contents_of(folder / name);
    EXPECT_EQ(SecretKey::read(folder / name).text(), text);
    EXPECT_EQ(SecretKey::parse(text).text(), text);
  }
  EXPECT_EQ(SecretKey().text(), "");
}

TEST_F(InMemory, AWrongTextIsAnInvalidArgument) {
  const auto parsing = [](const std::string& text) { return [text] { Cluster::parse(text); }; };
  EXPECT_THAT(parsing("format = 1\nwhat"), throws_error(Code::invalid_argument, "line 2"));
  EXPECT_THAT(parsing(std::string(2 * kMiB, '#')), throws_error(Code::invalid_argument, "limit"));
  EXPECT_THAT([] { SecretKey::parse(""); }, throws_error(Code::invalid_argument, "is not an fnf"));
  const auto cut_short = [] { SecretKey::parse("fnf signing-key 1\nc0ffee"); };
  EXPECT_THAT(cut_short, throws_error(Code::invalid_argument, "64 hex digits"));
  EXPECT_THAT(error_from(cut_short), testing::Not(testing::HasSubstr("c0ffee")));
}

TEST_F(InMemory, ErrorsAboutFilesHaveCodes) {
  const auto opening = [&] { Cluster::open(folder); };
  const auto reading = [&] { SecretKey::read(folder / "client.key"); };
  EXPECT_THAT(opening, throws_error(Code::not_found, "cluster.toml"));
  EXPECT_THAT(reading, throws_error(Code::not_found, "client.key"));
  const Cluster cluster = Cluster::create(folder, {});
  EXPECT_THAT([&] { Cluster::create(folder, {}); }, throws_error(Code::already_exists, "holds"));
  for (const char* name : {"cluster.toml", "client.key", "replica-0/local.toml"})
    overwrite(folder / name, "nonsense");
  EXPECT_THAT(opening, throws_error(Code::invalid_file, "cluster.toml"));
  EXPECT_THAT(reading, throws_error(Code::invalid_file, "client.key"));
  EXPECT_THAT([&] { local_settings_from(cluster, ReplicaId{0}, {}); },
              throws_error(Code::invalid_file, "local.toml"));
}

TEST_F(InMemory, AWrongKeyIsNamed) {
  const GeneratedCluster made = generate();
  const auto refuses = [&](const ReplicaKeys& keys, const std::string& text) {
    EXPECT_THAT([&] { replica_secrets_from(made.cluster, ReplicaId{0}, keys); },
                throws_error(Code::invalid_argument, "NodeOptions::keys." + text));
  };
  const ReplicaKeys& own = made.replica_keys[0];
  const ReplicaKeys& other = made.replica_keys[1];
  refuses({}, "signing must be a signing-key, but is empty");
  refuses({own.signing}, "certificate must be a certificate-share, but is empty");
  refuses({own.certificate, own.signing}, "signing must be a signing-key, but is a certificate");
  refuses({other.signing, own.certificate}, "signing does not match replica 0");
  refuses({own.signing, other.certificate}, "certificate does not match replica 0");
}

TEST_F(InMemory, NodeOptionsReplaceOnlyWhatTheySet) {
  const Cluster cluster = Cluster::create(folder, {});
  overwrite(
      folder / "replica-1/local.toml",
      "data_folder = 'disk'\nworker_threads = 5\ncache_bytes = 2097152\nupgrade_without = [2]\n");
  const LocalSettings kept = local_settings_from(cluster, ReplicaId{1}, {});
  EXPECT_EQ(kept.data_folder, folder / "replica-1/disk");
  EXPECT_EQ(kept.worker_threads, 5U);
  EXPECT_EQ(kept.cache_bytes, 2 * kMiB);
  EXPECT_EQ(kept.upgrade_without, std::vector{ReplicaId{2}});

  const LocalSettings set = local_settings_from(cluster, ReplicaId{1},
                                                {.data_folder = scratch / "other",
                                                 .peer_listen = "127.0.0.2:1",
                                                 .client_listen = "[::1]:2",
                                                 .metrics_listen = "localhost:3",
                                                 .journal_bytes = kMiB,
                                                 .cache_bytes = 3 * kMiB,
                                                 .worker_threads = 0,
                                                 .protocol_level_max = 1,
                                                 .app_version_max = 7,
                                                 .upgrade_without = std::vector<std::uint32_t>()});
  EXPECT_EQ(set.data_folder, scratch / "other");
  EXPECT_EQ(set.peer_listen.text(), "127.0.0.2:1");
  EXPECT_EQ(set.client_listen.text(), "[::1]:2");
  EXPECT_EQ(set.metrics_listen.text(), "localhost:3");
  EXPECT_EQ(set.journal_bytes, kMiB);
  EXPECT_EQ(set.cache_bytes, 3 * kMiB);
  EXPECT_EQ(set.worker_threads, 0U);
  EXPECT_EQ(set.offer_max, (Versions{1, 7}));
  EXPECT_THAT(set.upgrade_without, testing::IsEmpty());
}

TEST_F(InMemory, AWrongNodeOptionIsNamed) {
  const Cluster cluster = Cluster::create(folder, {});
  const auto refuses = [&](const NodeOptions& options, const std::string& field) {
    EXPECT_THAT([&] { local_settings_from(cluster, ReplicaId{0}, options); },
                throws_error(Code::invalid_argument, "NodeOptions::" + field + " "));
  };
  refuses({.peer_listen = "host"}, "peer_listen");
  refuses({.client_listen = "host:0"}, "client_listen");
  refuses({.metrics_listen = ":80"}, "metrics_listen");
  refuses({.journal_bytes = 1}, "journal_bytes");
  refuses({.cache_bytes = kMiB - 1}, "cache_bytes");
  refuses({.worker_threads = 65}, "worker_threads");
  refuses({.protocol_level_max = 0}, "protocol_level_max");
  refuses({.app_version_max = 65536}, "app_version_max");
  refuses({.upgrade_without = std::vector{4U}}, "upgrade_without");
  refuses({.upgrade_without = std::vector{1U, 2U}}, "upgrade_without");
  refuses({.log_level = LogLevel{9}}, "log_level");
  refuses({.log_format = "xml"}, "log_format");
  EXPECT_THAT([&] { local_settings_from(Cluster::parse(cluster.text()), ReplicaId{0}, {}); },
              throws_error(Code::invalid_argument, "NodeOptions::data_folder"));
}

}  // namespace
}  // namespace fnf
