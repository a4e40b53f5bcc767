#include "cluster/secrets.h"

#include "cluster/cluster_fixture.h"
#include "cluster/description.h"

namespace fnf {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Secrets : public ClusterFixture {
 protected:
  std::string error_reading(std::uint32_t id) const {
    return error_from([&] { read_replica_secrets(cluster, ReplicaId{id}); });
  }

  const Cluster cluster = Cluster::create(folder, {});
};

TEST_F(Secrets, AQuorumOfStoredSharesMakesACertificate) {
  const BlsPublicKeys& keys = ClusterDescription::of(cluster).certificate_keys;
  std::vector<Bytes> signatures(4);
  std::vector<CertificateScheme::Share> shares;
  for (const ReplicaId id : {ReplicaId{0}, ReplicaId{2}, ReplicaId{3}}) {
    const ReplicaSecrets secrets = read_replica_secrets(cluster, id);
    signatures[raw(id)] = make_bls_scheme(keys, secrets.certificate_share)->sign("m");
    shares.push_back({id, signatures[raw(id)]});
  }
  const auto verifier = make_bls_scheme(keys, {});
  const Bytes certificate = verifier->combine(shares).value();
  EXPECT_TRUE(verifier->verify(std::vector<CertificateScheme::Claim>{{"m", certificate}}));
}

TEST_F(Secrets, OnlyTheOwnerMayReadThem) {
  for (const char* name : {"client.key", "replica-0/replica.key", "replica-3/certificate.key"}) {
    EXPECT_EQ(fs::status(folder / name).permissions(), fs::perms{0600}) << name;
  }
}

TEST_F(Secrets, AWrongIdOrAMissingFileIsNamed) {
  EXPECT_THAT(error_reading(4), AllOf(HasSubstr("no replica 4"), HasSubstr("0 to 3")));
  fs::remove(folder / "replica-1/certificate.key");
  EXPECT_THAT(error_reading(1), HasSubstr("replica-1/certificate.key: No such file"));
}

TEST_F(Secrets, AnotherReplicasSecretIsNamed) {
  for (const std::string name : {"certificate.key", "replica.key"}) {
    overwrite(folder / "replica-1" / name, contents_of(folder / "replica-0" / name));
    EXPECT_THAT(error_reading(1), HasSubstr("replica-1/" + name + " does not match replica 1"));
  }
}

TEST_F(Secrets, ADamagedFileIsNamedButNeverQuoted) {
  const std::string hex(64, 'f');
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "is not an fnf certificate-share file"},
      {hex, "is not an fnf certificate-share file"},
      {"fnf signing-key 1\n" + hex, "is not an fnf certificate-share file"},
      {"fnf certificate-share 2\n" + hex, "is of a newer format"},
      {"fnf certificate-share 1\n" + hex.substr(2), "is damaged"},
      {"fnf certificate-share 1\n" + hex, "is damaged"},
  };
  for (const auto& [contents, problem] : cases) {
    overwrite(folder / "replica-0/certificate.key", contents);
    EXPECT_THAT(error_reading(0),
                AllOf(HasSubstr("certificate.key " + problem), Not(HasSubstr(hex.substr(48)))));
  }
}

TEST_F(Secrets, AKeySurvivesAnEditor) {
  overwrite(folder / "client.key",
            "\xef\xbb\xbf fnf  signing-key 1 \r\n" + Bytes(64, 'A') + " \r\n\r\n");
  EXPECT_EQ(read_signing_key(default_client_key(cluster)).seed(), Bytes(32, '\xaa'));
}

}  // namespace
}  // namespace fnf
