#include "cluster/settings_table.h"

#include <algorithm>
#include <array>

#include "base/overloaded.h"
#include "base/quorum.h"
#include "cluster/text.h"
#include "fnf/error.h"
#include "protocol/messages/wire.h"

namespace fnf {
namespace {

using Number = SettingRow::Number;
using Flag = SettingRow::Flag;
using Name = SettingRow::Name;
template <class Enum>
using Choice = SettingRow::Choice<Enum>;

constexpr std::uint64_t kTimeoutMsMin = 100;
constexpr std::uint64_t kTimeoutMsMax = 86'400'000;  // A day.
constexpr std::uint64_t kBytesMin = kKiB;
constexpr std::uint64_t kBytesMax = 16 * kMiB;
constexpr std::uint64_t kRequestsMax = 1U << 20U;
constexpr std::size_t kNameBytesMax = 64;
// Keeps an EPOCH-CHANGE, with 2k certificates for each lane, within a journal record.
constexpr std::uint64_t kReportBytesMax = 12 * kMiB;

constexpr auto kRows = std::to_array<SettingRow>({
    {"app", Name{&Settings::app}, "The application that the replicas run."},
    {"order", Choice<Order>{&Settings::order, {"partitioned", "total"}},
     "Whether each bucket has an order of its own, or all requests share one."},
    {"certificates", Choice<Certificates>{&Settings::certificates, {"bls", "ed25519"}},
     "One threshold signature, or a quorum of plain ones. Plain ones are faster up to 16 "
     "replicas,\n"
     "# so a new cluster of that size gets \"ed25519\". Without this line it is \"bls\"."},
    {"leaders", Number{&Settings::leaders, 0, kReplicasMax},
     "How many replicas lead at once: 1, or 0 for all of them. Nothing in between works."},
    {"buckets_per_replica", Number{&Settings::buckets_per_replica, 1, 64},
     "Requests are spread over this many buckets for each replica."},
    {"epoch_timeout_ms", Number{&Settings::epoch_timeout_ms, kTimeoutMsMin, kTimeoutMsMax},
     "The longest that an epoch lasts."},
    {"progress_timeout_ms", Number{&Settings::progress_timeout_ms, kTimeoutMsMin, kTimeoutMsMax},
     "How long a replica waits for progress before it gives up on an epoch."},
    {"benching", Flag{&Settings::benching},
     "Whether an overdue request ends the epoch, and costs its leader its buckets. If false, "
     "epochs,\n"
     "# quotas and votes work as in the FnF-BFT paper."},
    {"quota_min", Number{&Settings::quota_min, 0, 1'000'000'000},
     "The smallest quota, in batches. Buckets are divided by quota. 0 means 4 x replicas x "
     "replicas."},
    {"primary_window", Number{&Settings::primary_window, 0, 1'000'000},
     "Every serving replica is tried as primary within this many epochs. 0 means 10 f."},
    {"checkpoint_slots", Number{&Settings::checkpoint_slots, 1, 1024},
     "The most slots between two checkpoints of a lane."},
    {"batch_requests_max", Number{&Settings::batch_requests_max, 1, kRequestsMax},
     "The most requests in one batch."},
    {"batch_bytes_max", Number{&Settings::batch_bytes_max, kBytesMin, kBytesMax},
     "A batch grows to this size. A larger request travels alone."},
    {"pipeline_batches", Number{&Settings::pipeline_batches, 1, 1024},
     "A leader holds back a batch that is not full while this many are uncommitted."},
    {"request_bytes_max", Number{&Settings::request_bytes_max, kBytesMin, kBytesMax},
     "The largest request."},
    {"reply_bytes_max", Number{&Settings::reply_bytes_max, kBytesMin, kBytesMax},
     "The largest reply."},
    {"client_window", Number{&Settings::client_window, 1, kRequestsMax},
     "Requests that a session may have unanswered in one bucket."},
    {"session_reply_bytes_max", Number{&Settings::session_reply_bytes_max, kBytesMin, kBytesMax},
     "A session's requests wait while this many bytes of its replies are unacknowledged."},
    {"session_epochs", Number{&Settings::session_epochs, 4, 1'000'000'000},
     "A client's session expires after this many epochs. The client renews it halfway."},
    {"sessions_max", Number{&Settings::sessions_max, 1, 1'000'000'000},
     "Unexpired sessions that one client key may have in one bucket."},
    {"journal_bytes", Number{&Settings::journal_bytes, 64 * kKiB, kMiB* kMiB},
     "A replica keeps this much journal for peers that lag. Each may have its own value."},
});

bool assign(Settings& settings, const Number& field, std::string_view value) {
  const std::optional<std::uint64_t> number = parse_number(value);
  if (!number || *number < field.min || *number > field.max) return false;
  settings.*field.member = *number;
  return true;
}

bool assign(Settings& settings, const Flag& field, std::string_view value) {
  if (value != "true" && value != "false") return false;
  settings.*field.member = value == "true";
  return true;
}

bool assign(Settings& settings, const Name& field, std::string_view value) {
  constexpr std::string_view kLetters =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";
  if (value.empty() || value.size() > kNameBytesMax) return false;
  if (value.find_first_not_of(kLetters) != std::string_view::npos) return false;
  settings.*field.member = value;
  return true;
}

template <class Enum>
bool assign(Settings& settings, const Choice<Enum>& field, std::string_view value) {
  const auto found = std::ranges::find(field.names, value);
  if (found == field.names.end()) return false;
  settings.*field.member = static_cast<Enum>(found - field.names.begin());
  return true;
}

// A certificate of plain signatures costs each replica a check for every vote in it, and a
// threshold signature costs one much slower check. docs/performance.md has the measurements.
Certificates faster_certificates(std::uint32_t replicas) {
  constexpr std::uint32_t kPlainReplicasMax = 16;
  return replicas <= kPlainReplicasMax ? Certificates::ed25519 : Certificates::bls;
}

Settings preset_settings(std::string_view preset, std::uint32_t replicas) {
  if (preset.empty()) return {.certificates = faster_certificates(replicas)};
  if (preset != "paper")
    throw Error("unknown preset " + quote(preset) + "; there is only \"paper\"");
  // Table 1 of the paper, which has no benching.
  return {.buckets_per_replica = 1,
          .epoch_timeout_ms = 30000,
          .progress_timeout_ms = 2000,
          .benching = false,
          .quota_min = 10000,
          .checkpoint_slots = 50,
          .batch_requests_max = 1};
}

}  // namespace

std::string SettingRow::allowed_values() const {
  return std::visit(Overloaded{
                        [](const Number& number) {
                          return "a whole number from " + std::to_string(number.min) + " to " +
                                 std::to_string(number.max);
                        },
                        [](const Flag&) { return std::string("true or false"); },
                        [](const Name&) {
                          return "a name of up to " + std::to_string(kNameBytesMax) +
                                 " letters, digits, _ and -";
                        },
                        []<class Enum>(const Choice<Enum>& choice) {
                          return quote(choice.names[0]) + " or " + quote(choice.names[1]);
                        },
                    },
                    field);
}

std::string SettingRow::get(const Settings& settings) const {
  return std::visit(
      Overloaded{
          [&](const Number& number) { return std::to_string(settings.*number.member); },
          [&](const Flag& flag) { return std::string(settings.*flag.member ? "true" : "false"); },
          [&](const Name& text) { return settings.*text.member; },
          [&]<class Enum>(const Choice<Enum>& choice) {
            return std::string(choice.names.at(static_cast<std::size_t>(settings.*choice.member)));
          },
      },
      field);
}

void SettingRow::set(Settings& settings, std::string_view value) const {
  if (!std::visit([&](const auto& kind) { return assign(settings, kind, trim(value)); }, field)) {
    throw Error(std::string(name) + " must be " + allowed_values() + ", not " + quote(value));
  }
}

std::span<const SettingRow> setting_rows() { return kRows; }

const SettingRow& find_setting(std::string_view name) {
  std::vector<std::string_view> names;
  for (const SettingRow& row : kRows) {
    if (row.name == trim(name)) return row;
    names.push_back(row.name);
  }
  throw Error("unknown setting " + quote(name) + "; the nearest valid name is " +
              quote(nearest_name(name, names)));
}

void check_replica_count(std::uint64_t replicas) {
  if (replicas >= kReplicasMin && replicas <= kReplicasMax) return;
  throw Error("a cluster has " + std::to_string(kReplicasMin) + " to " +
              std::to_string(kReplicasMax) + " replicas, not " + std::to_string(replicas));
}

void check_settings_fit(const Settings& settings, std::uint32_t replicas) {
  if (settings.primary_window != 0 && settings.primary_window < replicas) {
    throw Error("primary_window must be 0, or at least the number of replicas, " +
                std::to_string(replicas));
  }
  const std::uint64_t checkpoint_slots_max =
      kReportBytesMax / (certificate_bytes_max(settings, replicas) * 2 * replicas);
  if (settings.checkpoint_slots > checkpoint_slots_max) {
    throw Error("checkpoint_slots must be at most " + std::to_string(checkpoint_slots_max) +
                " with " + std::to_string(replicas) + " replicas and these certificates");
  }
  if (settings.leaders <= 1 || settings.leaders == replicas) return;
  throw Error("leaders must be 1, or 0 or " + std::to_string(replicas) + " for all replicas, not " +
              std::to_string(settings.leaders));
}

Settings make_settings(const ClusterOptions& options) {
  check_replica_count(options.replicas);
  Settings settings = preset_settings(trim(options.preset), options.replicas);
  for (const auto& [name, value] : options.settings) find_setting(name).set(settings, value);
  check_settings_fit(settings, options.replicas);
  return settings;
}

std::vector<std::pair<std::string, std::string>> list_settings(const Settings& settings) {
  std::vector<std::pair<std::string, std::string>> list;
  list.reserve(kRows.size());
  for (const SettingRow& row : kRows) list.emplace_back(row.name, row.get(settings));
  return list;
}

}  // namespace fnf
