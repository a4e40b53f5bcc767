#include "engine/engine.h"

#include "fnf/error.h"
#include "protocol/routing.h"
#include "protocol/wire.h"

namespace fnf {
namespace {

Message read_record(const Journal& journal, RecordId id, Bytes& bytes) {
  bytes = journal.read(id);
  std::optional<Message> message = decode_message(bytes);
  if (!message) throw Error("journal record " + std::to_string(raw(id)) + " is not a message");
  return std::move(*message);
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
      certifier_(members_, parts.certificates),
      executor_(members_, parts.application, parts.store) {
  require_application(members_, parts.application);
  if (members_.uses_cuts()) throw Error("total order needs leaders = 1");
  publish_protocol_status();
  publish_execution_status();
}

void Engine::post(Input input) {
  if (inputs_.post(std::move(input))) host_.wake(Stage::protocol);
}

void Engine::on_peer_frame(ReplicaId from, ByteView frame, Hold hold) {
  std::optional<Message> message = decode_message(frame);
  if (!message) return board_.count_reject(name(Reject::malformed));
  post(Received{from, std::move(*message), std::move(hold)});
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
  post(Stage::verification, verifier_jobs_,
       {CheckBundles{std::move(submit.bundles), submit.epoch, submit.broadcast, hold}});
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
  }
}

void Engine::run_protocol() {
  std::vector<Input> inputs = inputs_.take();
  const Instant now = host_.now();
  for (Input& input : inputs) replica_.step(now, std::move(input));
  perform(replica_.take_effects());
  publish_protocol_status();
}

void Engine::perform(Effects effects) {
  std::vector<JournalJob> journal_jobs(effects.record_sends.begin(), effects.record_sends.end());
  if (!effects.records.empty() || effects.sync) {
    journal_jobs.emplace_back(Append{std::move(effects.records), effects.sync});
  }
  post(Stage::journal, journal_jobs_, std::move(journal_jobs));
  for (const Send& message : effects.sends) send(message);
  post(Stage::signatures, certifier_jobs_, std::move(effects.certifier_jobs));
  post(Stage::verification, verifier_jobs_, std::move(effects.verifier_jobs));
  post(Stage::execution, execution_jobs_,
       std::vector<ExecutionJob>(effects.committed.begin(), effects.committed.end()));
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

void Engine::run_verification() {
  for (VerifierJob& job : verifier_jobs_.take()) {
    std::vector<Input> results;
    verifier_.run(std::move(job), results);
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
  const std::vector<JournalJob> jobs = journal_jobs_.take();
  bool sync = false;
  for (const JournalJob& job : jobs) {
    if (const auto* append = std::get_if<Append>(&job)) {
      for (const Message& record : append->records) journal_.append(encode(record));
      sync = sync || append->sync;
    }
  }
  if (sync) post(Synced{journal_.sync()});
  for (const JournalJob& job : jobs) {
    if (const auto* stored = std::get_if<SendRecord>(&job)) {
      Bytes frame;
      const Traffic traffic = traffic_of(read_record(journal_, stored->record, frame));
      host_.send(stored->to, traffic, SharedBytes(std::move(frame)));
    }
  }
}

void Engine::run_execution() {
  for (ExecutionJob& job : execution_jobs_.take()) {
    if (auto* slot = std::get_if<CommittedSlot>(&job)) {
      execute(*slot);
    } else {
      executor_.recall(std::get<Recall>(job).session, std::get<Recall>(job).first);
    }
    // First, so that a client that has its reply finds it counted.
    publish_execution_status();
    desk_.send(executor_.take_replies());
  }
  executor_.flush();
}

void Engine::execute(CommittedSlot& slot) {
  Batch batch = std::move(slot.batch);
  if (slot.spilled) {
    Bytes bytes;
    batch = std::get<Batch>(read_record(journal_, *slot.spilled, bytes));
  }
  executor_.execute(batch);
  post(Executed{slot.weight});
}

void Engine::publish_protocol_status() {
  const Configuration& configuration = replica_.configuration();
  board_.update([&](ReplicaStatus& status) {
    status.epoch = raw(configuration.epoch);
    status.primary = raw(configuration.primary);
    status.buckets = configuration.buckets_of(self_);
    status.led_requests = replica_.led_requests();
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
