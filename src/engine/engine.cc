#include "engine/engine.h"

#include "base/fair_queue.h"
#include "fnf/error.h"
#include "protocol/routing.h"
#include "protocol/wire.h"

namespace fnf {
namespace {

Message decode_record(RecordId id, ByteView bytes) {
  std::optional<Message> message = decode_message(bytes);
  if (!message) throw Error("journal record " + std::to_string(raw(id)) + " is not a message");
  return std::move(*message);
}

ReplicaId peer_behind(const VerifierJob& job) {
  const auto* batch = std::get_if<CheckBatch>(&job);
  return batch != nullptr ? batch->from : std::get<CheckBundles>(job).origin.forwarder;
}

}  // namespace

Engine::Engine(EngineParts parts)
    : members_(parts.members),
      self_(parts.self),
      host_(parts.host),
      journal_(parts.journal),
      desk_(members_, std::move(parts.greeting), host_, board_),
      replica_(members_, self_, host_.now()),
      verifier_(members_, parts.application, parts.signatures),
      certifier_(members_, parts.certificates, parts.signatures, std::move(parts.key)),
      sequencer_(members_),
      executor_(members_, parts.application, parts.store) {
  require_application(members_, parts.application);
  replay();
  publish_protocol_status();
  publish_execution_status();
}

void Engine::replay() {
  const Instant start = host_.now();
  EpochNotice latest;
  journal_.replay([&](RecordId id, ByteView bytes) {
    Message record = decode_record(id, bytes);
    if (const auto* closing = std::get_if<Closing>(&record)) latest = {closing->certificate};
    replica_.replay(id, std::move(record));
  });
  replica_.end_replay();
  // A client that took an old epoch for the current one would open sessions that have expired.
  desk_.announce(latest);
  replay_time_ = host_.now() - start;
}

void Engine::post(Input input) {
  if (inputs_.post(std::move(input))) host_.wake(Stage::protocol);
}

void Engine::on_peer_frame(ReplicaId from, ByteView frame, Hold hold) {
  std::optional<Message> message = decode_message(frame);
  if (!message) return board_.count_reject(name(Reject::malformed));
  post(Received{from, std::move(*message), frame.size(), std::move(hold)});
}

void Engine::on_client_frame(ClientId id, ByteView frame, const Hold& hold) {
  std::optional<ClientDesk::Accepted> accepted = desk_.on_frame(id, frame);
  if (!accepted) return;
  Submit& submit = accepted->submit;
  // A client that turns to everyone may only have missed its replies (rule C3).
  if (submit.broadcast && !submit.bundles.empty()) {
    const std::optional<BundleView> bundle = parse_bundle(submit.bundles.front().view());
    if (bundle &&
        Recipient(bundle->head.session.client, bundle->head.session.instance) == accepted->from) {
      post(Stage::execution, execution_jobs_,
           {Recall{bundle->head.session, bundle->head.first, hold}});
    }
  }
  const Origin origin{submit.broadcast ? Origin::Kind::broadcast : Origin::Kind::client,
                      submit.epoch};
  post(Stage::verification, verifier_jobs_,
       {{accepted->from.first, CheckBundles{std::move(submit.bundles), origin, hold}}});
}

void Engine::run(Stage stage) {
  switch (stage) {
    case Stage::protocol:
      return run_protocol();
    case Stage::verification:
      return run_verification();
    case Stage::signatures:
      return run_signatures();
    case Stage::journal:
      return run_journal();
    case Stage::execution:
      return run_execution();
    case Stage::donation:
      return run_donation();
  }
}

void Engine::run_protocol() {
  std::vector<Input> inputs = inputs_.take();
  const Instant now = host_.now() - replay_time_;
  for (Input& input : inputs) replica_.step(now, std::move(input));
  perform(replica_.take_effects(now));
  publish_protocol_status();
}

void Engine::perform(Effects effects) {
  for (Message& record : effects.records) unsynced_.push_back(std::move(record));
  if (effects.sync) post(Stage::journal, records_, std::exchange(unsynced_, {}));
  post(Stage::donation, record_sends_, std::move(effects.record_sends));
  for (const Send& message : effects.sends) send(message);
  post(Stage::signatures, certifier_jobs_, std::move(effects.certifier_jobs));
  std::vector<SentJob> checks;
  for (VerifierJob& job : effects.verifier_jobs) {
    checks.emplace_back(members_.replicas[raw(peer_behind(job))], std::move(job));
  }
  post(Stage::verification, verifier_jobs_, std::move(checks));
  post(Stage::execution, execution_jobs_,
       std::vector<ExecutionJob>(effects.committed.begin(), effects.committed.end()));
  if (effects.alarm) host_.set_alarm(*effects.alarm + replay_time_);
  for (const Event& event : effects.events) host_.observe(event);
  for (const Reject reason : effects.rejects) board_.count_reject(name(reason));
}

void Engine::send(const Send& send) {
  const SharedBytes frame = encode(send.message);
  const Traffic traffic = traffic_of(send.message);
  if (send.to) return host_.send(*send.to, traffic, frame);
  // Each sender starts with its successor, so that no replica is always the last to hear.
  for (std::uint32_t step = 1; step < members_.size(); ++step) {
    host_.send(ReplicaId{(raw(self_) + step) % members_.size()}, traffic, frame);
  }
}

// Peers and client keys take turns, so that a flood delays only its sender.
void Engine::run_verification() {
  FairQueue<PublicKey, VerifierJob> jobs;
  while (true) {
    for (auto& [sender, job] : verifier_jobs_.take()) jobs.push(sender, std::move(job));
    if (jobs.empty()) return;
    std::vector<Input> results;
    verifier_.run(jobs.pop(), results);
    post(Stage::protocol, inputs_, std::move(results));
  }
}

void Engine::run_signatures() {
  std::vector<CertifierJob> jobs = certifier_jobs_.take();
  std::vector<Input> results;
  certifier_.sign(jobs, results);
  post(Stage::protocol, inputs_, std::exchange(results, {}));
  certifier_.run(std::move(jobs), results);
  post(Stage::protocol, inputs_, std::move(results));
}

// Everything that came in during the last sync shares the next one.
void Engine::run_journal() {
  for (const Message& record : records_.take()) journal_.append(encode(record));
  post(Synced{journal_.sync()});
}

// Peers take turns, and one that asks faster than the disk reads must ask again.
void Engine::run_donation() {
  constexpr std::size_t kReadsPerPeerMax = 4096;
  FairQueue<ReplicaId, SendRecord> reads;
  while (true) {
    for (const SendRecord& read : record_sends_.take()) {
      if (reads.size(read.to) < kReadsPerPeerMax) reads.push(read.to, read);
    }
    if (reads.empty()) return;
    const auto [to, record] = reads.pop();
    const SharedBytes frame(journal_.read(record).value());
    host_.send(to, traffic_of(decode_record(record, frame.view())), frame);
  }
}

void Engine::run_execution() {
  for (ExecutionJob& job : execution_jobs_.take()) {
    if (const auto* asked = std::get_if<Recall>(&job)) {
      recall(*asked);
      continue;
    }
    std::vector<Committed> due;
    sequencer_.add(std::get<Committed>(std::move(job)), due);
    for (Committed& next : due) std::visit([this](auto& step) { execute(step); }, next);
  }
  executor_.flush();
}

// A few bytes can ask for megabytes, so each client key gets about a tenth of this stage's time.
void Engine::recall(const Recall& asked) {
  using namespace std::chrono_literals;
  constexpr Duration kPerRun = 30us;
  constexpr Duration kPerByte = 20ns;
  constexpr Duration kCreditMax = 200ms;
  const Instant now = host_.now();
  Instant& paid_until = recalls_paid_until_[asked.session.client];
  if (paid_until > now + kCreditMax) return board_.count_reject(name(Reject::over_limit));
  paid_until = std::max(paid_until, now) + kPerRun;
  executor_.recall(asked.session, asked.first);
  ReplyQueues replies = executor_.take_replies();
  for (const auto& [recipient, runs] : replies) {
    for (const Run& run : runs) paid_until += kPerRun + kPerByte * std::ssize(run.results);
  }
  desk_.send(std::move(replies));
}

void Engine::send_replies() {
  publish_execution_status();  // First, so that a client that has its reply finds it counted.
  desk_.send(executor_.take_replies());
}

// Clients hear of an epoch after the replies of the last, and so repeat only what it dropped.
void Engine::execute(EpochEnd& end) {
  executor_.end_epoch(end.certificate.ready.header.slot.epoch);
  desk_.announce({std::move(end.certificate)});
}

void Engine::execute(CommittedSlot& slot) {
  const Slot position = slot.batch.header.slot;
  if (!executor_.has_executed(position)) {
    if (slot.spilled)
      slot.batch =
          std::get<Batch>(decode_record(*slot.spilled, journal_.read(*slot.spilled).value()));
    executor_.execute(std::exchange(slot.batch, {}));
    send_replies();
  }
  post(Executed{position.leader, slot.weight});
}

void Engine::publish_protocol_status() {
  const Configuration& configuration = replica_.configuration();
  const bool new_epoch =
      std::exchange(published_epoch_, configuration.epoch) != configuration.epoch;
  board_.update([&](ReplicaStatus& status) {
    status.led_requests = replica_.led_requests();
    if (!new_epoch) return;
    status.epoch = raw(configuration.epoch);
    status.primary = raw(configuration.primary);
    status.leaders.clear();
    for (const ReplicaId leader : members_.ids()) {
      const Standing& standing = configuration.standing(leader);
      status.leaders.push_back(
          {configuration.buckets_of(leader), standing.quota, standing.benched});
    }
    status.standing = status.leaders[raw(self_)];
  });
}

void Engine::publish_execution_status() {
  std::string digest = to_hex(view(executor_.digest()));
  board_.update([&](ReplicaStatus& status) {
    status.executed_requests = executor_.executed_requests();
    status.state_digest = std::move(digest);
  });
}

}  // namespace fnf
