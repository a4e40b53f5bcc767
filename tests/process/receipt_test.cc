#include "fnf/receipt.h"

#include <fstream>
#include <future>

#include "apps/apps.h"
#include "apps/kv.h"
#include "fnf/client.h"
#include "fnf/error.h"
#include "process/harness/harness.h"

namespace fnf::test {
namespace {

namespace fs = std::filesystem;
using testing::ThrowsMessage;

fs::path stored(const char* name) { return fs::path(FNF_TEST_DATA) / "format-1" / name; }

struct Receipts : Harness {
  [[nodiscard]] fs::path cluster_file() const { return folder() / kDir / "cluster.toml"; }

  // Epochs end so often that some slot is soon prepared, but not committed, when one does.
  // Returns a receipt of each kind.
  std::array<std::string, 2> gather() {
    start_cluster({"--set", "epoch_timeout_ms=100"});
    Client client(cluster(), make_application("kv"));
    std::array<std::string, 2> kinds;
    EXPECT_TRUE(eventually([&] {
      std::vector<std::future<Result>> results;
      for (int key = 0; key < 16; ++key) {
        const auto promise = std::make_shared<std::promise<Result>>();
        results.push_back(promise->get_future());
        client.submit(kv::incr(std::to_string(key)), {});
        client.submit(kv::set(std::to_string(key), "1"),
                      [promise](Result result) { promise->set_value(std::move(result)); },
                      {.timeout = kPatience, .receipt = true});
      }
      for (std::size_t key = 0; key < results.size(); ++key) {
        const std::string receipt = results[key].get().receipt;
        const Commitment proved = verify_receipt(cluster_file(), receipt);
        EXPECT_EQ(proved.request, kv::set(std::to_string(key), "1"));
        kinds.at(proved.by_closing ? 1 : 0) = receipt;
      }
      return !kinds[0].empty() && !kinds[1].empty();
    }));
    return kinds;
  }
};

TEST_F(Receipts, ComeFromCommitCertificatesAndFromClosings) {
  for (const std::string& receipt : gather()) {
    EXPECT_THAT([&] { verify_receipt(stored("receipts.toml"), receipt); },
                ThrowsMessage<InvalidReceipt>(HasSubstr("from another cluster")));
  }
}

TEST_F(Receipts, ComeWhileAReplicaHangs) {
  start_cluster({"--set", "progress_timeout_ms=400"});
  pause(0);
  EXPECT_THAT(kv({"incr", "n", "--receipt", "proof"}), Prints("1\n"));
  EXPECT_EQ(verify_receipt(cluster_file(), read_file(folder() / "proof")).request, kv::incr("n"));
}

TEST(StoredReceipts, AreValidUntilAnyByteChanges) {
  for (const char* name : {"commit.receipt", "closing.receipt"}) {
    const std::string receipt = read_file(stored(name));
    const auto verify = [](const std::string& bytes) {
      return verify_receipt(stored("receipts.toml"), bytes);
    };
    EXPECT_EQ(verify(receipt).by_closing, name == std::string("closing.receipt"));
    EXPECT_THROW(verify(receipt + '\0'), Error);
    for (std::size_t at = 0; at < receipt.size(); ++at) {
      EXPECT_THROW(verify(receipt.substr(0, at)), Error) << name << " cut at " << at;
      for (const int bits : {0x01, 0x20, 0x80}) {
        std::string altered = receipt;
        altered[at] = static_cast<char>(altered[at] ^ bits);
        EXPECT_THROW(verify(altered), Error) << name << " altered at " << at;
      }
    }
  }
}

// See the README beside them.
TEST_F(Receipts, DISABLED_Regenerate) {
  const auto [commit, closing] = gather();
  ASSERT_FALSE(HasFailure());
  std::ofstream(stored("commit.receipt")) << commit;
  std::ofstream(stored("closing.receipt")) << closing;
  std::ofstream(stored("receipts.toml")) << read_file(cluster_file());
}

}  // namespace
}  // namespace fnf::test
