#include "cluster/cluster_file.h"

#include <algorithm>

#include "cluster/cluster_fixture.h"
#include "cluster/encoding.h"
#include "cluster/parse_address.h"
#include "cluster/settings_table.h"

namespace fnf {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

std::string replace_all(std::string text, const std::string& from, const std::string& to) {
  EXPECT_THAT(text, HasSubstr(from));
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

Bytes widen(const std::string& ascii, bool big_endian) {
  Bytes wide;
  for (const char letter : ascii) wide += big_endian ? Bytes{'\0', letter} : Bytes{letter, '\0'};
  return wide;
}

class ClusterFile : public ClusterFixture {
 protected:
  ClusterDescription read(const std::string& text) const {
    overwrite(path, text);
    return read_cluster_file(path);
  }

  std::string error_reading(const std::string& text) const {
    return error_from([&] { read(text); });
  }

  // The error must point at the line where `from` stood.
  void expect_error(const std::string& from, const std::string& to, const std::string& problem) {
    const std::string before = saved.substr(0, saved.find(from));
    const std::string line = std::to_string(1 + std::count(before.begin(), before.end(), '\n'));
    EXPECT_THAT(error_reading(replace_all(saved, from, to)),
                AllOf(StartsWith(path.string() + ", line " + line + ": "), HasSubstr(problem)));
  }

  std::string replica_key(std::size_t id) const { return to_hex(view(original.replicas[id].key)); }

  const ClusterDescription original =
      ClusterDescription::of(Cluster::create(folder, {.preset = "paper"}));
  const std::filesystem::path path = cluster_file_path(folder);
  const std::string saved = contents_of(path);
};

TEST_F(ClusterFile, SpellsOutEverySetting) {
  for (const SettingRow& row : setting_rows()) {
    EXPECT_THAT(saved, HasSubstr("\n" + std::string(row.name) + " = "));
  }
}

TEST_F(ClusterFile, ReadsTheSameHoweverItWasSaved) {
  std::string shouted = replica_key(0);
  for (char& digit : shouted) digit = static_cast<char>(std::toupper(digit));
  const std::vector<std::string> forms{
      "\xef\xbb\xbf" + saved,
      replace_all(saved, "\n", "\r\n"),
      replace_all(saved, "\n", "\r"),
      "\xff\xfe" + widen(replace_all(saved, "\n", " \r\n"), false),
      "\xfe\xff" + widen(saved, true),
      widen(saved, false),
      widen(saved, true),
      replace_all(saved, replica_key(0), shouted.insert(32, " ")),
      replace_all(replace_all(saved, "= \"", "= \" "), "\"\n", "\xc2\xa0\t\"\n"),
  };
  for (const std::string& form : forms) EXPECT_EQ(cluster_file_text(read(form)), saved);
}

TEST_F(ClusterFile, AMissingSettingTakesItsDefault) {
  Settings expected = original.settings;
  expected.checkpoint_slots = Settings().checkpoint_slots;
  EXPECT_EQ(read(replace_all(saved, "checkpoint_slots = 50", "")).settings, expected);
}

TEST_F(ClusterFile, TheIdentityFollowsOnlyTheReplicasKeys) {
  const auto identity_after = [&](const std::string& from, const std::string& to) {
    return read(replace_all(saved, from, to)).identity;
  };
  EXPECT_EQ(identity_after("127.0.0.1", "[::1]"), original.identity);
  EXPECT_EQ(identity_after("leaders = 0", "leaders = 1"), original.identity);
  const std::string other_key = to_hex(view(SigningKey::generate().public_key()));
  const std::string other_share = to_hex(view(bls_deal(4, 3).keys.group));
  EXPECT_EQ(identity_after(to_hex(view(original.clients[0])), other_key), original.identity);
  EXPECT_NE(identity_after(replica_key(3), other_key), original.identity);
  EXPECT_NE(identity_after(to_hex(view(original.certificate_keys.shares[3])), other_share),
            original.identity);
}

TEST_F(ClusterFile, AWrongSettingIsNamedWithItsLine) {
  expect_error("checkpoint_slots =", "checkpoint_slot =", "valid name is \"checkpoint_slots\"");
  expect_error("leaders = 0", "leaders = \"0\"", "leaders must be a whole number, not text");
  expect_error("leaders = 0", "leaders = 0.5", "leaders must be a whole number");
  expect_error("leaders = 0", "leaders = -1", "from 0 to 256, not \"-1\"");
  expect_error("leaders = 0", "leaders = 3", "leaders must be 1, or 0 or 4");
  expect_error("benching = false", "benching = 0", "benching must be true or false");
  expect_error("primary_window = 0", "primary_window = 3", "primary_window must be 0, or at least");
  expect_error("app = \"kv\"", "app = 1", "app must be text in quotes");
  expect_error("checkpoint_slots = 50", "leaders = 1", "leaders");
  expect_error("id = 3", "leaders = 1", "belongs under [settings]");
}

TEST_F(ClusterFile, AWrongReplicaIsNamedWithItsLine) {
  expect_error("id = 2", "id = 3", "expected id = 2");
  expect_error("[[replicas]]\nid = 1", "[[replicas]]", "replica 1's id is missing");
  expect_error("id = 1", "peer_adress = 1", "valid name is \"peer_address\"");
  expect_error(":7403", ":74030", "replica 1's peer_address must be HOST:PORT");
  expect_error(replica_key(1), "abc", "replica 1's key must be 64 hex digits");
  EXPECT_THAT(error_reading(saved.substr(0, saved.rfind("[[replicas]]"))), HasSubstr("not 3"));
}

TEST_F(ClusterFile, ADuplicateIsNamedWithItsLine) {
  expect_error(":7406", ":7401", "duplicate address 127.0.0.1:7401: replica 2's peer_address");
  expect_error(replica_key(2), replica_key(0), "is the same as replica 0's key on line");
  expect_error(replica_key(2), to_hex(view(original.clients[0])), "the same as a client key");
}

TEST_F(ClusterFile, AnInvalidGroupKeyIsNamedWithItsLine) {
  expect_error(to_hex(view(original.certificate_keys.group)), "c0" + Bytes(190, '0'),
               "group_key is not a valid");
}

TEST_F(ClusterFile, AnInvalidKeyOfAReplicaIsNamedWithItsLine) {
  for (const Bytes& key : {Bytes(64, '0'), "01" + Bytes(62, '0'), Bytes(64, 'f')})
    expect_error(replica_key(2), key, "replica 2's key is not a valid Ed25519 public key");
  for (const Bytes& key : {Bytes(192, '0'), "c0" + Bytes(190, '0')}) {
    expect_error(to_hex(view(original.certificate_keys.shares[1])), key,
                 "replica 1's certificate_key is not a valid");
  }
}

TEST(GeneratedSecret, NeverPassesForAPublicKey) {
  for (int count = 0; count < 300; ++count) {
    const SigningKey key = SigningKey::generate();
    EXPECT_TRUE(is_valid_public_key(key.public_key()));
    EXPECT_FALSE(is_valid_public_key(to_array<PublicKey>(key.seed()).value()));
  }
}

TEST_F(ClusterFile, ANewerFormatIsRefusedBeforeAnythingElse) {
  expect_error("format = 1", "format = 2\nnovelty = true", "format 2 is newer than this fnf");
}

TEST_F(ClusterFile, WhatIsNoClusterFileIsRefused) {
  EXPECT_THAT(error_reading(""), HasSubstr("format is missing"));
  EXPECT_THAT(error_reading(Bytes("\x7f\x01\x00\x00", 4)), HasSubstr("not UTF-8 or UTF-16"));
  EXPECT_THAT(error_reading(Bytes(kClusterFileBytesMax + 1, '#')), HasSubstr("larger than"));
  EXPECT_THAT(error_reading("a = " + Bytes(100000, '[')), HasSubstr("line 1"));
  std::string dotted = "a";
  while (dotted.size() < kClusterFileBytesMax / 2) dotted += ".a";
  EXPECT_THAT(error_reading(dotted + " = 1"), HasSubstr("dots"));
  EXPECT_THAT(error_from([&] { Cluster::open(scratch); }), HasSubstr("cluster.toml: No such file"));
  EXPECT_THAT(error_from([&] { read_cluster_file(folder); }), HasSubstr("not a regular file"));
}

TEST(Encoding, Utf16BeyondAsciiIsDecodedUnlessBroken) {
  EXPECT_EQ(decode_text(from_hex("feff00e920acd83dde00").value()), "\u00e9\u20ac\U0001f600");
  for (const char* broken : {"feff00", "feffd83d", "feffde00de00", "feffd83d0041"}) {
    EXPECT_FALSE(decode_text(from_hex(broken).value())) << broken;
  }
}

TEST(ParseAddress, GivesOneSpellingOrNothing) {
  EXPECT_EQ(parse_address(" Node-1.Example : 80 "), (Address{"node-1.example", 80}));
  EXPECT_EQ(parse_address("[0:0::0:1]:65535"), (Address{"::1", 65535}));
  for (const char* bad : {"", "host", "host:", ":1", "host:0", "host:65536", "::1:80", "[x]:1",
                          "127.0.0.256:1", "127.1:1", "a b:1", "tcp://host:1"}) {
    EXPECT_FALSE(parse_address(bad)) << bad;
  }
}

}  // namespace
}  // namespace fnf
