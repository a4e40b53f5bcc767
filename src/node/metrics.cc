#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <functional>
#include <limits>

#include "base/log.h"
#include "node/health_check.h"
#include "node/process_usage.h"
#include "protocol/policy/leader_verdict.h"

namespace fnf {
namespace {

using prometheus::MetricType;
using Labels = std::vector<prometheus::ClientMetric::Label>;

double seconds(Duration length) { return std::chrono::duration<double>(length).count(); }

// Collects metric families. Each sample() goes to the family that was added last.
class MetricSet {
 public:
  // Begins a metric family whose name gets the prefix fnf_.
  MetricSet& add(const std::string& name, const char* help) {
    return add_named("fnf_" + name, help);
  }

  // By convention a counter's name ends in _total.
  MetricSet& add_named(const std::string& name, const char* help) {
    families_.push_back(
        {name, help, name.ends_with("_total") ? MetricType::Counter : MetricType::Gauge, {}});
    return *this;
  }

  template <class Number>
  void sample(Number value, Labels labels = {}) {
    prometheus::ClientMetric& metric = families_.back().metric.emplace_back();
    metric.counter.value = metric.gauge.value = static_cast<double>(value);
    metric.label = std::move(labels);
  }

  void sample(const Histogram& histogram) {
    families_.back().type = MetricType::Histogram;
    auto& out = families_.back().metric.emplace_back().histogram;
    out.sample_sum = seconds(histogram.sum);
    for (std::size_t at = 0; at < histogram.counts.size(); ++at) {
      const bool last = at == Histogram::kBoundsSeconds.size();
      out.sample_count += histogram.counts.at(at);
      out.bucket.push_back({out.sample_count, last ? std::numeric_limits<double>::infinity()
                                                   : Histogram::kBoundsSeconds.at(at)});
    }
  }

  [[nodiscard]] std::string text() const {
    return prometheus::TextSerializer().Serialize(families_);
  }

 private:
  std::vector<prometheus::MetricFamily> families_;
};

template <class Map>
typename Map::mapped_type entry_of(const Map& map, const typename Map::key_type& key) {
  const auto found = map.find(key);
  return found == map.end() ? typename Map::mapped_type{} : found->second;
}

void add_health(MetricSet& metrics, const HealthCheck& health_check) {
  const CoreHealth& core_health = health_check.measures.core_health;
  metrics.add("healthy", "Whether /health would pass.").sample(health_check.trouble().empty());
  metrics.add("forgotten", "Whether the replica has lost its journal, and is waiting to rejoin.")
      .sample(health_check.status.forgotten);
  metrics.add("quorum", "Replicas needed for progress.").sample(health_check.members.quorum());
  metrics.add("peer_heard", "Whether a peer has sent a message within the progress timeout.");
  for (const ReplicaId peer : health_check.members.ids())
    metrics.sample(std::ranges::count(core_health.silent, peer) == 0,
                   {{"peer", std::to_string(raw(peer))}});
  metrics.add("lag_epochs", "How many epochs the replica's execution is behind f+1 peers.")
      .sample(health_check.epochs_behind());
  metrics.add("lag_slots", "Slots of this epoch that f+1 peers have and the replica lacks.")
      .sample(core_health.slots_behind);
  metrics.add("protocol_level", "The protocol level that the cluster has agreed on.")
      .sample(health_check.status.protocol_level);
  metrics.add("app_version", "The version of the application that the cluster has agreed on.")
      .sample(health_check.status.app_version);
  metrics.add("key_changes_total", "Changes of the client keys.")
      .sample(health_check.status.key_changes);
  metrics
      .add("revived_client_keys",
           "Revoked client keys that a restored backup has authorized again.")
      .sample(health_check.readings.revived_keys);
  metrics.add("log_dropped_lines_total", "Lines of the log that could not be written.")
      .sample(log::dropped_lines());
}

void add_lanes(MetricSet& metrics, const HealthCheck& health_check) {
  const ReplicaStatus& status = health_check.status;
  metrics
      .add("executed_requests_total",
           "Requests that the state reflects. The count survives a restart, and jumps after a "
           "state transfer.")
      .sample(status.executed_requests);
  metrics
      .add("local_executed_requests_total", "Requests executed since the start. Use it for rates.")
      .sample(health_check.measures.requests_executed_here);
  metrics.add("reads_total", "Unordered reads answered since the start.")
      .sample(health_check.measures.reads);
  metrics.add("reads_declined_total", "Unordered reads that this replica told clients to order.")
      .sample(health_check.measures.reads_declined);
  metrics.add("led_requests_total", "Requests committed under this leader.")
      .sample(status.led_requests);
  metrics.add("commit_seconds", "Time from this replica's proposal of a batch to its commit.")
      .sample(health_check.readings.commits);
  metrics.add("buckets", "Buckets led in this epoch.").sample(status.standing.buckets);
  const auto by_leader = [&](const char* name, const char* help, const auto& measure) {
    metrics.add(name, help);
    for (std::uint32_t id = 0; id < status.leaders.size(); ++id) {
      const Measures::Lane lane = entry_of(health_check.measures.lanes, ReplicaId{id});
      metrics.sample(measure(lane, status.leaders[id]), {{"leader", std::to_string(id)}});
    }
  };
  by_leader("lane_requests_total", "Requests committed in a leader's log (its lane).",
            [](const auto& lane, const auto&) { return lane.requests; });
  by_leader("lane_slots_total", "Slots committed in a lane.",
            [](const auto& lane, const auto&) { return lane.slots; });
  by_leader("lane_buckets", "Buckets of a leader.",
            [](const auto&, const auto& leader) { return leader.buckets; });
  by_leader("lane_benched", "Whether a replica is suspended as a leader (benched).",
            [](const auto&, const auto& leader) { return leader.benched; });
  metrics.add("lane_wait_seconds", "How long clients have lately waited for a leader, or 0.");
  for (std::uint32_t id = 0; id < status.speeds.size(); ++id) {
    metrics.sample(std::chrono::duration<double>(status.speeds[id].wait).count(),
                   {{"leader", std::to_string(id)}});
  }
  metrics.add("lane_complaint", "1 for the reason why a leader leads less, or soon will.");
  for (std::uint32_t id = 0; id < status.speeds.size(); ++id) {
    for (const std::string_view reason : std::span(kComplaintNames).subspan(1)) {
      metrics.sample(status.speeds[id].complaint == reason,
                     {{"leader", std::to_string(id)}, {"reason", std::string(reason)}});
    }
  }
}

void add_events(MetricSet& metrics, const HealthCheck& health_check) {
  static const std::map<EventKind, const char*> causes{
      {EventKind::requested_on_timer, "timer"},
      {EventKind::requested_on_quotas, "quotas"},
      {EventKind::requested_on_no_progress, "no_progress"},
      {EventKind::requested_on_overdue, "overdue"},
      {EventKind::requested_on_slowness, "slowness"},
      {EventKind::requested_on_journal_size, "journal_size"},
      {EventKind::requested_for_peer, "peer"},
      {EventKind::requested_for_keys, "keys"},
      {EventKind::requested_for_upgrade, "upgrade"},
      {EventKind::requested_with_others, "others"}};
  const auto count = [&](EventKind kind) { return entry_of(health_check.readings.events, kind); };
  metrics.add("epoch", "The current epoch.").sample(health_check.status.epoch);
  metrics
      .add("epoch_change_seconds",
           "Time from the replica's last vote in an epoch to the start of the next epoch.")
      .sample(health_check.readings.epoch_changes);
  metrics.add("epoch_calls_total", "Epoch-change requests that the replica has sent, by cause.");
  for (const auto& [kind, cause] : causes) metrics.sample(count(kind), {{"cause", cause}});
  metrics.add("events_total", "Other steps of the protocol.");
  for (std::uint8_t number = 0; number <= raw(kLastEventKind); ++number) {
    const auto kind = static_cast<EventKind>(number);
    if (!causes.contains(kind)) metrics.sample(count(kind), {{"kind", std::string(name(kind))}});
  }
}

void add_rejects(MetricSet& metrics, const HealthCheck& health_check) {
  metrics.add("rejects_total",
              "Rejected input. The peer is none unless a replica is known to have sent it.");
  std::map<std::string, std::uint64_t> others = health_check.status.rejects;
  for (const auto& [source, count] : health_check.measures.rejects_of_peers) {
    metrics.sample(count, {{"reason", source.first}, {"peer", std::to_string(raw(source.second))}});
    others[source.first] -= count;
  }
  for (const auto& [reason, count] : others)
    metrics.sample(count, {{"reason", reason}, {"peer", "none"}});
}

void add_stages(MetricSet& metrics, const HealthCheck& health_check) {
  metrics.add("journal_sync_seconds", "Time to write and sync a group of journal records.")
      .sample(health_check.readings.syncs);
  metrics.add("queued_jobs", "Jobs that a stage has yet to take.");
  for (const Stage stage : kStages)
    metrics.sample(health_check.waiting.at(raw(stage)), {{"stage", kStageNames.at(raw(stage))}});
  const auto add_times = [&](const char* name, const char* help, const auto& time_of) {
    metrics.add(name, help);
    for (const Stage stage : kStages) {
      metrics.sample(seconds(std::invoke(time_of, health_check.readings.stages.at(raw(stage)))),
                     {{"stage", kStageNames.at(raw(stage))}});
    }
  };
  add_times("busy_seconds_total", "Time that a stage has spent on its jobs.",
            [&](const Telemetry::StageTimes& times) {
              return times.busy +
                     (health_check.now - times.running_since.value_or(health_check.now));
            });
  add_times("stand_in_cpu_seconds_total",
            "CPU time that the event loop has spent running a stage inline, by sampling.",
            &Telemetry::StageTimes::inline_cpu);
  add_times(
      "help_cpu_seconds_total",
      "Always 0: no stage's thread runs the event loop's tasks. Kept for existing dashboards.",
      [](const Telemetry::StageTimes& /*times*/) { return Duration(); });
}

// These metrics have the standard names that Prometheus's client libraries use.
void add_process(MetricSet& metrics, const HealthCheck& /*health_check*/) {
  const ProcessUsage usage = ProcessUsage::read();
  const auto add = [&](const std::string& name, const char* help, std::optional<double> value) {
    if (value) metrics.add_named("process_" + name, help).sample(*value);
  };
  add("start_time_seconds", "When the process started, since 1970.", usage.start_time_seconds);
  add("cpu_seconds_total", "Its CPU time, in user and system mode.", usage.cpu_seconds);
  add("resident_memory_bytes", "Its resident memory.", usage.resident_bytes);
  add("virtual_memory_bytes", "Its virtual memory.", usage.virtual_bytes);
  add("virtual_memory_max_bytes", "The limit on its virtual memory.", usage.virtual_bytes_max);
  add("threads", "Its threads.", usage.threads);
  add("open_fds", "Its open file descriptors.", usage.open_descriptors);
  add("max_fds", "The limit on its file descriptors.", usage.descriptors_max);
}

}  // namespace

std::string metrics_text(const HealthCheck& health_check) {
  MetricSet metrics;
  for (const auto add : {add_health, add_lanes, add_events, add_rejects, add_stages, add_process})
    add(metrics, health_check);
  return metrics.text();
}

}  // namespace fnf
