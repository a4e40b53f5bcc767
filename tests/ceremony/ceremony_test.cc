#include "support/ceremony.h"

#include <gmock/gmock.h>

#include "ceremony/key_change_file.h"
#include "cluster/certificates.h"
#include "fnf/error.h"

namespace fnf::ceremony {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;

TEST(Ceremony, AnyQuorumOfItsSharesSignsAndFewerDoNot) {
  const TestCeremony test(7);
  const ClusterDescription cluster = test.conclude_as(0).cluster;
  const auto verifier = make_bls_scheme(cluster.certificate_keys, {});
  std::vector<Bytes> signatures;
  for (std::uint32_t id = 0; id < 7; ++id) {
    const Outcome own = test.conclude_as(id);
    EXPECT_EQ(fingerprint(own.cluster), fingerprint(cluster));
    EXPECT_EQ(bls_public_key(own.share), cluster.certificate_keys.shares[id]);
    signatures.push_back(make_bls_scheme(cluster.certificate_keys, own.share)->sign("m"));
  }
  const auto signs = [&](const std::vector<std::uint32_t>& ids) {
    BlsPublicKeys keys = cluster.certificate_keys;
    keys.threshold = static_cast<std::uint32_t>(ids.size());
    std::vector<CertificateScheme::Share> shares(ids.size());
    for (std::size_t at = 0; at < ids.size(); ++at)
      shares[at] = {ReplicaId{ids[at]}, signatures[ids[at]]};
    const Bytes certificate = make_bls_scheme(keys, {})->combine(shares).value();
    return verifier->verify(std::array{CertificateScheme::Claim{"m", certificate}});
  };
  EXPECT_TRUE(signs({0, 1, 2, 3, 4}));
  EXPECT_TRUE(signs({0, 2, 4, 5, 6}));
  EXPECT_FALSE(signs({0, 1, 2, 3}));
}

TEST(Ceremony, ItsPlanCanChoosePlainCertificates) {
  const TestCeremony test(4, {.settings = {{"certificates", "ed25519"}}});
  const ClusterDescription cluster = test.conclude_as(0).cluster;
  std::array<Bytes, 3> signatures;
  std::vector<CertificateScheme::Share> shares;
  for (std::uint32_t id = 0; id < signatures.size(); ++id) {
    const ReplicaSecrets own{test.keys[id], test.conclude_as(id).share};
    signatures.at(id) = make_certificates(cluster, &own)->sign("m");
    EXPECT_EQ(signatures.at(id), view(ed25519().sign(test.keys[id], "m")));
    shares.push_back({ReplicaId{id}, signatures.at(id)});
  }
  const auto verifier = make_certificates(cluster);
  const Bytes certificate = verifier->combine(shares).value();
  EXPECT_TRUE(verifier->verify(std::array{CertificateScheme::Claim{"m", certificate}}));
  EXPECT_FALSE(verifier->verify(std::array{CertificateScheme::Claim{"n", certificate}}));
}

TEST(Ceremony, NamesADealerWhoSignsSomethingFalse) {
  const TestCeremony fair;
  const Dealing other = Dealing::parse(fair.dealings[1]);
  const std::vector<std::pair<std::function<void(Dealing&)>, const char*>> cheats{
      {[](Dealing& own) { own.plan[0] ^= 1U; }, "another plan"},
      {[](Dealing& own) { own.commitments.push_back(own.commitments[0]); }, "wrong number"},
      {[](Dealing& own) { own.sealed_shares.pop_back(); }, "wrong number"},
      {[](Dealing& own) { own.commitments[1] = {0xc0}; }, "false commitments"},
      {[&](Dealing& own) { own.commitments[0] = other.commitments[0]; }, "false proof"},
      {[&](Dealing& own) {
         own = {own.dealer, own.plan, other.commitments, other.proof, other.sealed_shares};
       },
       "false proof"},
      {[](Dealing& own) { own.sealed_shares[0][40] ^= 1; }, "false share"},
      {[&](Dealing& own) { own.sealed_shares[0] = other.sealed_shares[0]; }, "false share"},
      {[&](Dealing& own) {
         own.sealed_shares[0] =
             seal(Secret(Bytes(32, '\0')), fair.plan.operators[0].ceremony_key).value();
       },
       "false share"}};
  for (const auto& [cheat, flaw] : cheats) {
    TestCeremony test = fair;
    test.alter(2, cheat);
    EXPECT_THAT([&] { std::ignore = test.conclude_as(0); },
                ThrowsMessage<Error>(AllOf(HasSubstr("dealing of replica 2"), HasSubstr(flaw),
                                           Not(HasSubstr("replica 1")))));
  }
}

TEST(Ceremony, NeedsExactlyOneDealingFromEach) {
  TestCeremony test;
  test.dealings.push_back(test.deal(3));
  EXPECT_THAT([&] { std::ignore = test.conclude_as(0); },
              ThrowsMessage<Error>(HasSubstr("signed two dealings")));
  test.dealings.resize(3);
  EXPECT_THAT([&] { std::ignore = test.conclude_as(0); },
              ThrowsMessage<Error>(HasSubstr("replica 3 is missing")));
}

TEST(Ceremony, TheFingerprintExposesAnyDifferenceBetweenDealings) {
  const TestCeremony one;
  TestCeremony other = one;
  other.alter(2, [](Dealing& own) { own.sealed_shares[3][0] ^= 1; });
  EXPECT_EQ(one.conclude_as(0).cluster.identity, other.conclude_as(1).cluster.identity);
  EXPECT_NE(fingerprint(one.conclude_as(0).cluster), fingerprint(other.conclude_as(1).cluster));
}

TEST(Plan, RefusesWhatWouldLetOnePartyCountTwice) {
  const TestCeremony test;
  const auto refusal =
      [&](const std::function<void(std::vector<Identity>&)>& change) -> std::string {
    std::vector<Identity> operators = test.plan.operators;
    change(operators);
    try {
      return Plan::parse({"plan", Plan::make(operators, {}, {}).text()}).text();
    } catch (const Error& error) {
      return error.what();
    }
  };
  EXPECT_THAT(refusal([](auto& all) { all[1].replica.key = all[0].replica.key; }),
              HasSubstr("same key"));
  EXPECT_THAT(refusal([](auto& all) { all[1].replica.peer_address.host = "host0"; }),
              HasSubstr("same address"));
  EXPECT_THAT(refusal([](auto& all) { all[1] = all[0]; }),
              HasSubstr("two identities of replica 0"));
  EXPECT_THAT(refusal([](auto& all) { all.erase(all.begin()); }),
              HasSubstr("replica 0 is missing"));
  EXPECT_THAT(refusal([](auto& all) { all[1].ceremony_key[0] ^= 1U; }),
              HasSubstr("replica 1 was changed"));
}

TEST(Paper, SurvivesBeingSavedInAnotherWay) {
  const TestCeremony test;
  const std::string text = test.plan.text();
  std::string saved = "# A note\n\n";
  for (const char letter : text) saved += letter == '\n' ? " \r\n  " : std::string(1, letter);
  EXPECT_EQ(Plan::parse({"plan", saved}).digest(), test.plan.digest());
  EXPECT_THAT(
      [&] {
        Plan::parse({"plan", "fnf plan 2\n"});
      },
      ThrowsMessage<Error>(HasSubstr("newer format")));
  EXPECT_THAT(
      [&] {
        Plan::parse({"plan", "fnf plan 1\n\nclient 12\n"});
      },
      ThrowsMessage<Error>(HasSubstr("plan, line 3: client must be 64")));
}

TEST(KeyChangeFile, ASignatureHoldsForOneChangeOfOneCluster) {
  const TestCeremony test;
  const ClusterDescription cluster = test.conclude_as(0).cluster;
  KeyChange change = make_key_change(cluster, 1, {SigningKey::generate().public_key()},
                                     {SigningKey::generate().public_key()});
  add_approval(change,
               {ReplicaId{3}, ed25519().sign(test.keys[3], statement(cluster.identity, change))});
  const Paper paper{"change", key_change_text(cluster, change)};
  EXPECT_EQ(parse_key_change(cluster, paper), change);
  EXPECT_THROW(parse_key_change(TestCeremony().conclude_as(0).cluster, paper), Error);
  std::swap(change.added, change.revoked);
  EXPECT_THAT(
      [&] {
        parse_key_change(cluster, {"change", key_change_text(cluster, change)});
      },
      ThrowsMessage<Error>(HasSubstr("replica 3 did not sign")));
}

}  // namespace
}  // namespace fnf::ceremony
