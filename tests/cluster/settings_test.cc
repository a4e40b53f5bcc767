#include "cluster/cluster_fixture.h"
#include "cluster/settings_table.h"

namespace fnf {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

std::string error_for(const std::string& name, const std::string& value) {
  return error_from([&] { make_settings({.settings = {{name, value}}}); });
}

TEST(SettingsTable, TheDefaultsAreInRange) {
  EXPECT_EQ(make_settings({.settings = list_settings({})}), Settings());
}

TEST(SettingsTable, ANewClusterGetsTheCertificatesThatAreFasterAtItsSize) {
  EXPECT_EQ(make_settings({}), Settings{.certificates = Certificates::ed25519});
  EXPECT_EQ(make_settings({.replicas = 16}).certificates, Certificates::ed25519);
  EXPECT_EQ(make_settings({.replicas = 17}), Settings());
  EXPECT_EQ(make_settings({.settings = {{"certificates", "bls"}}}), Settings());
}

TEST(SettingsTable, SettingsApplyInOrderAfterThePreset) {
  Settings expected{.buckets_per_replica = 1,
                    .benching = false,
                    .quota_min = 10000,
                    .checkpoint_slots = 50,
                    .batch_requests_max = 1};
  EXPECT_EQ(make_settings({.preset = "paper"}), expected);
  expected.order = Order::total;
  expected.checkpoint_slots = 7;
  EXPECT_EQ(make_settings({.preset = "paper",
                           .settings = {{"checkpoint_slots", "9"},
                                        {"order", "total"},
                                        {" checkpoint_slots ", " 7 "}}}),
            expected);
}

TEST(SettingsTable, EachNumberHasAMemberOfItsOwnAndKeepsToItsRange) {
  for (const SettingRow& row : setting_rows()) {
    if (!row.is_number()) continue;
    const auto& range = std::get<SettingRow::Number>(row.field);
    Settings settings;
    EXPECT_THROW(row.set(settings, std::to_string(range.min - 1)), Error) << row.name;
    EXPECT_THROW(row.set(settings, std::to_string(range.max + 1)), Error) << row.name;
    row.set(settings, std::to_string(range.max));
    for (const SettingRow& other : setting_rows()) {
      EXPECT_EQ(other.get(settings) != other.get({}), &other == &row) << row.name;
    }
  }
}

TEST(SettingsTable, AWrongValueNamesItsSetting) {
  for (const char* value : {"", "-1", "1.5", "2s", "18446744073709551617"}) {
    EXPECT_THAT(error_for("checkpoint_slots", value),
                StartsWith("checkpoint_slots must be a whole number from 1 to 1024"));
  }
  EXPECT_THAT(error_for("order", "any"), StartsWith(R"(order must be "partitioned" or "total")"));
  for (const std::string& name : {Bytes(), Bytes("a\"b"), Bytes(65, 'a')}) {
    EXPECT_THAT(error_for("app", name), StartsWith("app must be"));
  }
}

TEST(SettingsTable, AnUnknownNameGetsTheNearestValidOne) {
  EXPECT_THAT(error_for("epoch_timeout", "1"), HasSubstr("\"epoch_timeout_ms\""));
  EXPECT_THAT(error_for("LEADER", "1"), HasSubstr("\"leaders\""));
  EXPECT_THAT(error_for("batch-bytes-max", "1"), HasSubstr("\"batch_bytes_max\""));
  EXPECT_THAT(error_from([] { make_settings({.preset = "fast"}); }), HasSubstr("\"paper\""));
}

TEST(SettingsTable, TheEpochSettingsReachTheirMembers) {
  EXPECT_EQ(make_settings({.settings = {{"benching", "false"},
                                        {"quota_min", "5"},
                                        {"primary_window", "6"},
                                        {"session_epochs", "7"}}}),
            (Settings{.certificates = Certificates::ed25519,
                      .benching = false,
                      .quota_min = 5,
                      .primary_window = 6,
                      .session_epochs = 7}));
  EXPECT_THAT(error_for("benching", "1"), StartsWith("benching must be true or false"));
  EXPECT_THAT(error_for("session_epochs", "3"), StartsWith("session_epochs must be"));
}

TEST(SettingsTable, ThePrimaryWindowHasRoomForEveryReplica) {
  for (const char* value : {"0", "4"}) EXPECT_EQ(error_for("primary_window", value), "no error");
  EXPECT_THAT(error_for("primary_window", "3"),
              StartsWith("primary_window must be 0, or at least"));
}

TEST(SettingsTable, PlainCertificatesLeaveRoomForFewerCheckpointSlots) {
  EXPECT_THAT(error_for("certificates", "rsa"),
              StartsWith(R"(certificates must be "bls" or "ed25519")"));
  const auto error_with = [](const char* certificates) {
    return error_from([&] {
      make_settings({.replicas = 100,
                     .settings = {{"checkpoint_slots", "50"}, {"certificates", certificates}}});
    });
  };
  EXPECT_EQ(error_with("bls"), "no error");
  EXPECT_THAT(error_with("ed25519"), StartsWith("checkpoint_slots must be at most 13 "));
}

TEST(SettingsTable, OneReplicaLeadsOrAllDo) {
  for (const char* value : {"0", "1", "4"}) EXPECT_EQ(error_for("leaders", value), "no error");
  for (const char* value : {"2", "5"}) {
    EXPECT_THAT(error_for("leaders", value), StartsWith("leaders must be 1, or 0 or 4"));
  }
}

}  // namespace
}  // namespace fnf
