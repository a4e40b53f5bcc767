#include <gmock/gmock.h>

#include <deque>

#include "support/requests.h"
#include "support/signer.h"

namespace fnf {
namespace {

using testing::Each;
using testing::ElementsAre;

class CertifierTest : public testing::Test {
 protected:
  CertifierTest() {
    const BlsDealing dealing = bls_deal(members.size(), members.quorum());
    for (std::uint32_t id = 0; id < members.size(); ++id) {
      signers.emplace_back(members, dealing, ReplicaId{id});
    }
  }

  static Header header(std::uint32_t number) {
    return {{kFirstEpoch, ReplicaId{number % 4}, SlotIndex{1 + number / 4}}, 1, 1, sha256("batch")};
  }

  CombineShares shares(std::uint32_t number, const std::vector<std::uint32_t>& ids = {0, 1, 2}) {
    CombineShares job{Phase::commit, header(number), {}};
    const Bytes message = statement(members.identity, job.phase, job.header);
    for (const std::uint32_t id : ids) {
      job.shares.push_back({ReplicaId{id}, signers[id].scheme.sign(message), false});
    }
    return job;
  }

  std::vector<Certificate> certificates(std::uint32_t count) {
    std::vector<Certificate> made;
    for (std::uint32_t number = 0; number < count; ++number) {
      made.push_back(*combine(shares(number), 3).certificate.value());
    }
    return made;
  }

  SharesCombined combine(CombineShares job, std::uint32_t at = 0) {
    return std::get<SharesCombined>(signers[at].run({std::move(job)}).at(0));
  }

  // Each certificate comes from the leader of its slot.
  static CertifierJob job(const Certificate& certificate, bool suspect = false) {
    return CheckMessage{certificate.header.slot.leader, certificate, suspect};
  }

  std::vector<bool> verdicts(std::vector<CertifierJob> jobs) {
    std::vector<bool> good;
    for (const Input& result : signers[0].run(std::move(jobs))) {
      const auto* checked = std::get_if<MessageChecked>(&result);
      good.push_back(checked != nullptr ? !std::holds_alternative<Reject>(checked->result)
                                        : std::get<SharesCombined>(result).certificate.has_value());
    }
    return good;
  }

  std::vector<bool> check(const std::vector<Certificate>& all) {
    std::vector<CertifierJob> jobs;
    jobs.reserve(all.size());
    for (const Certificate& certificate : all) jobs.push_back(job(certificate));
    return verdicts(std::move(jobs));
  }

  CountingScheme& scheme() { return signers[0].scheme; }

  const Membership members = test_members();
  std::deque<Signer> signers;
};

TEST_F(CertifierTest, ChecksEveryLanesCertificatesAndItsOwnSharesInOneCall) {
  std::vector<CertifierJob> jobs{shares(100), shares(104)};
  for (const Certificate& certificate : certificates(16)) jobs.push_back(job(certificate));
  EXPECT_EQ(verdicts(jobs), std::vector<bool>(18, true));
  EXPECT_EQ(scheme().verify_calls, 1);
  EXPECT_EQ(scheme().verified_shares, 0);
}

TEST_F(CertifierTest, DividesALargeCheckAmongWorkersAndMissesNoClaim) {
  const std::vector<Certificate> good = certificates(26);
  NoWorkers workers(3);
  for (std::size_t bad = 0; bad <= good.size(); ++bad) {
    Certifier certifier(members, scheme(), ed25519(), replica_key({}));
    std::vector<CertifierJob> jobs;
    for (Certificate certificate : good) {
      if (jobs.size() == bad) certificate.signature = good[(bad + 1) % good.size()].signature;
      jobs.push_back(job(certificate));
    }
    scheme().verify_calls = 0;
    std::vector<Input> results;
    certifier.run(std::move(jobs), workers, results);
    for (std::size_t i = 0; i < good.size(); ++i)
      EXPECT_EQ(std::holds_alternative<Reject>(std::get<MessageChecked>(results.at(i)).result),
                i == bad);
  }
  EXPECT_EQ(scheme().verify_calls, 3);
}

TEST_F(CertifierTest, CatchesOneBadCertificateAndPassesTheRest) {
  std::vector<Certificate> all = certificates(16);
  all[5].signature = all[6].signature;
  std::vector<bool> expected(16, true);
  expected[5] = false;
  EXPECT_EQ(check(all), expected);
  EXPECT_LE(scheme().verify_calls, 1 + 2 * 4);
}

// If the combined check simply added the signatures, the two errors would cancel.
TEST_F(CertifierTest, CatchesTwoSwappedCertificates) {
  std::vector<Certificate> all = certificates(4);
  std::swap(all[0].signature, all[1].signature);
  EXPECT_THAT(check(all), ElementsAre(false, false, true, true));
}

TEST_F(CertifierTest, CatchesMalformedCertificates) {
  std::vector<Certificate> all = certificates(4);
  all[0].signature.clear();
  all[1].signature.pop_back();
  all[2].signature.assign(48, '\xff');
  EXPECT_THAT(check(all), ElementsAre(false, false, false, true));
}

TEST_F(CertifierTest, VerifiesNoCertificateTwice) {
  const Certificate theirs = certificates(1)[0];
  const Certificate ours = *combine(shares(4)).certificate.value();
  EXPECT_THAT(check({theirs, theirs, ours}), Each(true));
  EXPECT_THAT(check({theirs, ours}), Each(true));
  EXPECT_EQ(scheme().verified_claims, 2U);
}

TEST_F(CertifierTest, RemembersACertificateForItsOwnStatementOnly) {
  std::vector<Certificate> all(4, certificates(1)[0]);
  ASSERT_THAT(check({all[0]}), ElementsAre(true));
  all[1].phase = Phase::prepare;
  ++all[2].header.requests;
  ++all[3].header.slot.epoch;
  EXPECT_THAT(check(all), ElementsAre(true, false, false, false));
}

TEST_F(CertifierTest, KeepsASuspectOutOfTheCombinedCheck) {
  std::vector<Certificate> all = certificates(4);
  all[0].signature = all[1].signature;
  EXPECT_THAT(verdicts({job(all[0], true), job(all[1]), job(all[2]), job(all[3])}),
              ElementsAre(false, true, true, true));
  EXPECT_EQ(scheme().verify_calls, 2);
}

TEST_F(CertifierTest, DropsASendersClaimsUncheckedAfterThreeBadOnes) {
  const std::vector<Certificate> good = certificates(2);
  std::vector<CertifierJob> jobs;
  for (Certificate forged = good[0]; jobs.size() < 64;) {
    ++forged.header.requests;
    jobs.push_back(job(forged));
  }
  jobs.push_back(job(good[1]));
  const std::vector<Input> results = signers[0].run(jobs);
  for (std::size_t i = 0; i < 64; ++i) {
    EXPECT_EQ(std::get<Reject>(std::get<MessageChecked>(results[i]).result),
              i < 3 ? Reject::bad_certificate : Reject::over_limit);
  }
  EXPECT_FALSE(std::holds_alternative<Reject>(std::get<MessageChecked>(results[64]).result));
}

TEST_F(CertifierTest, AttributesABadShare) {
  for (const Bytes& bad : {signers[1].scheme.sign("something else"), Bytes("junk"), Bytes()}) {
    CombineShares poisoned = shares(0);
    poisoned.shares[1].bytes = bad;
    const SharesCombined result = combine(poisoned);
    EXPECT_FALSE(result.certificate);
    EXPECT_THAT(result.culprits, ElementsAre(ReplicaId{1}));
  }
  EXPECT_TRUE(combine(shares(0, {0, 2, 3})).certificate);
}

TEST_F(CertifierTest, ChecksOnlyTheSuspectsShareIfThatIsBad) {
  CombineShares poisoned = shares(0);
  poisoned.shares[2] = {ReplicaId{2}, poisoned.shares[0].bytes, true};
  EXPECT_THAT(combine(poisoned).culprits, ElementsAre(ReplicaId{2}));
  EXPECT_EQ(scheme().verified_shares, 1);
}

}  // namespace
}  // namespace fnf
