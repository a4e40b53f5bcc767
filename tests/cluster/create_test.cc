#include <future>

#include "cluster/cluster_file.h"
#include "cluster/cluster_fixture.h"
#include "cluster/secrets.h"
#include "storage/journal.h"

namespace fnf {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::UnorderedElementsAre;

class Create : public ClusterFixture {
 protected:
  std::string error_creating(const ClusterOptions& options = {}) const {
    return error_from([&] { Cluster::create(folder, options); });
  }

  std::vector<std::string> listing() const {
    std::vector<std::string> names;
    for (const auto& entry : fs::recursive_directory_iterator(folder)) {
      names.push_back(entry.path().lexically_relative(folder));
    }
    return names;
  }
};

TEST_F(Create, OpeningGivesWhatWasCreated) {
  const Cluster created = Cluster::create(
      folder / "deep/er/", {.replicas = 7, .base_port = 65515, .settings = {{"app", "noop"}}});
  const Cluster opened = Cluster::open(folder / "deep/er");
  const ClusterDescription& description = ClusterDescription::of(opened);
  EXPECT_EQ(cluster_file_text(description), cluster_file_text(ClusterDescription::of(created)));
  EXPECT_EQ(description.identity, ClusterDescription::of(created).identity);
  EXPECT_EQ(description.certificate_keys.threshold, 5U);
  EXPECT_EQ(description.replicas[6].peer_address.text(), "127.0.0.1:65533");
  EXPECT_EQ(description.replicas[6].client_address.port, 65534);
  EXPECT_EQ(description.replicas[6].metrics_address.port, 65535);
  EXPECT_EQ(opened.replicas(), 7U);
  EXPECT_EQ(opened.buckets(), 7 * Settings().buckets_per_replica);
  EXPECT_EQ(opened.application(), "noop");
}

TEST_F(Create, EachReplicaGetsItsOwnJournal) {
  const Cluster cluster = Cluster::create(folder, {});
  const Digest identity = ClusterDescription::of(cluster).identity;
  const auto disk = open_disk(data_folder(cluster, ReplicaId{2}));
  EXPECT_THROW(Journal(*disk, {identity, ReplicaId{1}}), Error);
  EXPECT_NO_THROW(Journal(*disk, {identity, ReplicaId{2}}));
}

TEST_F(Create, AWrongOptionLeavesNothingBehind) {
  EXPECT_THAT(error_creating({.replicas = 3}), HasSubstr("4 to 256 replicas, not 3"));
  EXPECT_THAT(error_creating({.replicas = 257}), HasSubstr("4 to 256 replicas, not 257"));
  EXPECT_THAT(error_creating({.base_port = 0}), HasSubstr("from 1 to 65524"));
  EXPECT_THAT(error_creating({.base_port = 65525}), HasSubstr("from 1 to 65524"));
  EXPECT_THAT(error_creating({.settings = {{"leaders", "2"}}}), HasSubstr("leaders"));
  EXPECT_TRUE(fs::is_empty(scratch));
}

TEST_F(Create, AClusterIsNeverOverwritten) {
  const Cluster first = Cluster::create(folder, {});
  EXPECT_THAT(error_creating(), HasSubstr("already holds a cluster"));
  EXPECT_EQ(ClusterDescription::of(Cluster::open(folder)).identity,
            ClusterDescription::of(first).identity);
}

TEST_F(Create, OtherFilesInTheFolderAreLeftAlone) {
  fs::create_directory(folder);
  overwrite(folder / "notes", "mine");
  EXPECT_EQ(error_creating(), "no error");
  EXPECT_EQ(contents_of(folder / "notes"), "mine");
}

TEST_F(Create, AFailureHalfwayRemovesOnlyWhatWasNew) {
  fs::create_directories(folder / "replica-2");
  overwrite(folder / "replica-2/replica.key", "precious");
  EXPECT_THAT(error_creating(), HasSubstr("replica-2: File exists"));
  EXPECT_THAT(listing(), UnorderedElementsAre("replica-2", "replica-2/replica.key"));
}

TEST_F(Create, AFileInTheFoldersPlaceIsNamed) {
  overwrite(folder, "a file");
  EXPECT_THAT(error_creating(), HasSubstr(folder.string()));
  EXPECT_EQ(contents_of(folder), "a file");
}

TEST_F(Create, OfSeveralThatRaceExactlyOneWins) {
  std::vector<std::future<std::string>> attempts(6);
  for (auto& attempt : attempts) {
    attempt = std::async(std::launch::async, [&] { return error_creating(); });
  }
  int winners = 0;
  for (auto& attempt : attempts) winners += attempt.get() == "no error" ? 1 : 0;
  EXPECT_EQ(winners, 1);
  const Cluster cluster = Cluster::open(folder);
  EXPECT_EQ(read_signing_key(default_client_key(cluster)).public_key(),
            ClusterDescription::of(cluster).clients.at(0));
  for (std::uint32_t id = 0; id < 4; ++id) {
    EXPECT_NO_THROW(read_replica_secrets(cluster, ReplicaId{id}));
  }
}

}  // namespace
}  // namespace fnf
