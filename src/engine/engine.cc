#include "engine/engine.h"

#include "base/fair_queue.h"
#include "base/overloaded.h"
#include "engine/records.h"
#include "protocol/messages/routing.h"
#include "protocol/messages/wire.h"

namespace fnf {
namespace {

ReplicaId peer_behind(const VerifierJob& job) {
  const auto* batch = std::get_if<CheckBatch>(&job);
  return batch != nullptr ? batch->from : std::get<CheckBundles>(job).origin.forwarder;
}

UpgradeOptions upgrade_options(const EngineParts& parts) {
  const Versions supported{kProtocolLevel, parts.application.newest_app_version()};
  return {supported, common_versions(supported, parts.offer_max), parts.not_awaited};
}

}  // namespace

Engine::Engine(EngineParts parts)
    : members_(parts.members),
      self_(parts.self),
      host_(parts.host),
      journal_(parts.journal),
      store_(parts.store),
      upgrades_(upgrade_options(parts)),
      clients_(members_, parts.greeting, parts.signatures, host_, board_),
      execution_(parts, clients_, board_, inputs_,
                 [this](Boundary boundary) { upkeep_jobs_.post(std::move(boundary)); }),
      state_sync_(members_, self_, store_, execution_.epoch(), parts.chunk_bytes),
      verifier_(members_, parts.application, parts.signatures),
      verification_(host_, parts.workers, verifier_, inputs_),
      certifier_(members_, parts.certificates, parts.signatures, std::move(parts.key)),
      signatures_(members_, host_, parts.workers, certifier_, inputs_),
      replica_(
          members_, self_, host_.now(),
          {execution_.epoch(), journal_.forgotten() ? std::optional(parts.nonce) : std::nullopt,
           upgrades_, parts.guards_journal ? std::optional(parts.nonce) : std::nullopt},
          parts.make_policy) {
  require_application(members_, parts.application);
  require_runnable(members_, upgrades_.supported, execution_.versions());
  board_.update([&](ReplicaStatus& status) {
    status.version = FNF_VERSION;
    status.protocol_level_offered = upgrades_.offered.level;
    status.app_version_offered = upgrades_.offered.app;
  });
  replay();
  publish_protocol_status(false);
}

void Engine::replay() {
  const Instant start = host_.now();
  journal_.replay([&](RecordId id, ByteView bytes) {
    const Message record = decode_record(id, bytes);
    // Clients must learn the latest epoch, or they would open sessions that have already expired.
    if (const auto* closing = std::get_if<Closing>(&record))
      clients_.announce({closing->certificate});
    replica_.replay({id, journal_.position(id)}, record);
  });
  replica_.end_replay();
  replay_time_ = host_.now() - start;
}

void Engine::on_peer_frame(ReplicaId from, ByteView frame, Permit permit) {
  std::optional<Message> message = decode_message(frame);
  if (!message) return inputs_.post(Garbled{from, frame.size(), std::move(permit)});
  Received received{from, std::move(*message), frame.size(), std::move(permit)};
  // The protocol stage sees state messages too. It charges them to the peer's rate limit, and a
  // request for a snapshot may need an epoch change.
  if (std::holds_alternative<StateMessage>(received.message)) upkeep_jobs_.post(received);
  inputs_.post(std::move(received));
}

void Engine::on_client_frame(ClientId id, ByteView frame, const Permit& permit) {
  std::optional<ClientConnections::Accepted> accepted = clients_.on_frame(id, frame);
  if (!accepted) return;
  if (const auto* query = std::get_if<ReceiptQuery>(&accepted->message))
    return inputs_.post(ReceiptSought{query->place, accepted->from.first, raw(id), permit});
  if (auto* all = std::get_if<Reads>(&accepted->message))
    return inputs_.post(ReadsSought{std::move(all->reads), accepted->from.first, raw(id), permit});
  if (auto* report = std::get_if<WaitReport>(&accepted->message))
    return inputs_.post(WaitsReported{std::move(*report), accepted->from.first, permit});
  if (auto* change = std::get_if<KeyChange>(&accepted->message))
    return inputs_.post(KeysApproved{std::move(*change), permit});
  auto& submit = std::get<Submit>(accepted->message);
  // A client may submit only its own bundles. Otherwise it could replay another client's bundles,
  // and so use up that client's turns in the fair queues.
  const auto foreign = [&](const SharedBytes& bytes) {
    const std::optional<BundleView> bundle = parse_bundle(bytes.view());
    return bundle && bundle->head.session.client != accepted->from.first;
  };
  if (std::any_of(submit.bundles.begin(), submit.bundles.end(), foreign)) {
    return board_.count_reject(name(Reject::unknown_client));
  }
  // A client that broadcasts its request may only have missed the replies, so we send the stored
  // ones again (rule C3).
  if (submit.broadcast && !submit.bundles.empty()) {
    const std::optional<BundleView> bundle = parse_bundle(submit.bundles.front().view());
    if (bundle &&
        Recipient(bundle->head.session.client, bundle->head.session.instance) == accepted->from) {
      execution_.jobs.post(
          ExecutionStage::ResendReplies{bundle->head.session, bundle->head.first, permit});
    }
  }
  const Origin origin{submit.broadcast ? Origin::Kind::broadcast : Origin::Kind::client,
                      submit.epoch};
  verification_.jobs.post(
      {accepted->from.first, CheckBundles{std::move(submit.bundles), origin, permit}});
}

void Engine::run(Stage stage) {
  switch (stage) {
    case Stage::protocol:
      return run_protocol();
    case Stage::verification:
      return verification_.run();
    case Stage::signatures:
      return signatures_.run();
    case Stage::journal:
      return run_journal();
    case Stage::execution:
      return execution_.run();
    case Stage::donation:
      return run_donation();
    case Stage::upkeep:
      return run_upkeep();
  }
}

bool Engine::run_if_brief(Stage stage) {
  if (stage == Stage::verification) return verification_.run_if_brief();
  return stage == Stage::signatures && signatures_.run_if_brief();
}

void Engine::run_protocol() {
  std::vector<Input> inputs = inputs_.take();
  const Instant now = host_.now() - replay_time_;
  for (Input& input : inputs) replica_.step(now, std::move(input));
  Effects effects = replica_.take_effects(now);
  const bool ticked = effects.upkeep.has_value();
  perform(std::move(effects));
  publish_protocol_status(ticked);
}

void Engine::perform(Effects effects) {
  write(effects);
  measure(effects);
  record_sends_.post_all(std::move(effects.record_sends));
  receipt_jobs_.post_all(std::move(effects.receipts));
  emit(effects);
  signatures_.jobs.post_all(std::move(effects.certifier_jobs));
  std::vector<SentJob> checks;
  for (VerifierJob& job : effects.verifier_jobs) {
    checks.emplace_back(members_.replicas[raw(peer_behind(job))], std::move(job));
  }
  verification_.jobs.post_all(std::move(checks));
  execution_.jobs.post_all({effects.committed.begin(), effects.committed.end()});
  for (AnswerReads& reads : effects.reads) execution_.jobs.post(std::move(reads));
  if (effects.upkeep) {
    upkeep_jobs_.post(*effects.upkeep);
    execution_.jobs.post(Tick{});
  }
  if (effects.alarm) host_.set_alarm(Stage::protocol, *effects.alarm + replay_time_);
}

void Engine::write(Effects& effects) {
  for (std::size_t count = 0; Message & record : effects.records) {
    unsynced_.emplace_back(std::move(record));
    if (++count == effects.forgot_after) unsynced_.emplace_back(JournalCommand::distrust);
  }
  if (effects.rejoined) unsynced_.emplace_back(JournalCommand::trust);
  if (effects.sync) {
    journal_jobs_.post_all(std::exchange(unsynced_, {}));
    unsealed_ = true;
  } else if (effects.upkeep && std::exchange(unsealed_, false)) {
    journal_jobs_.post(JournalCommand::seal);
  }
}

void Engine::emit(const Effects& effects) {
  for (const Send& message : effects.sends) send(message);
  for (const Event& event : effects.events) {
    if (event.kind == EventKind::epoch_left) board_.begin_epoch_change(host_.now());
    host_.observe(event);
  }
  if (effects.rejects.empty()) return;
  std::vector<std::string_view> reasons;
  std::vector<std::pair<std::string_view, ReplicaId>> of_peers;
  std::ranges::transform(effects.rejects, std::back_inserter(reasons),
                         [](Reject reason) { return name(reason); });
  for (const auto& [reason, peer] : effects.rejects_of_peers)
    of_peers.emplace_back(name(reason), peer);
  board_.count_rejects(reasons, of_peers);
}

void Engine::measure(const Effects& effects) {
  if (effects.committed.empty() && !effects.upkeep) return;
  board_.measure([&](Measures& measures) {
    if (effects.upkeep) {
      measures.core_health = replica_.core_health();
      measures.core_health_taken = host_.now();
    }
    for (const Committed& committed : effects.committed) {
      const auto* slot = std::get_if<CommittedSlot>(&committed);
      if (slot == nullptr) continue;
      Measures::Lane& lane = measures.lanes[slot->batch.header.slot.leader];
      ++lane.slots;
      lane.requests += slot->batch.header.requests;
    }
  });
}

std::size_t Engine::waiting(Stage stage) const {
  const std::array<std::size_t, kStages.size()> sizes{
      inputs_.size(),       verification_.jobs.size(), signatures_.jobs.size(),
      journal_jobs_.size(), execution_.jobs.size(),    record_sends_.size() + receipt_jobs_.size(),
      upkeep_jobs_.size()};
  return sizes.at(raw(stage));
}

void Engine::send(const Send& send) {
  const auto* state = std::get_if<StateMessage>(&send.message);
  if (send.to && state != nullptr && std::holds_alternative<FetchChunk>(state->body))
    inputs_.post(ChunkAsked{*send.to});
  const SharedBytes frame = encode(send.message);
  const Traffic traffic = traffic_of(send.message);
  if (send.to) return host_.send(*send.to, traffic, frame);
  // Each sender starts with its successor, so that no replica is always the last to hear.
  for (std::uint32_t step = 1; step < members_.size(); ++step) {
    host_.send(ReplicaId{(raw(self_) + step) % members_.size()}, traffic, frame);
  }
}

// Group commit: all the records that arrived during the last sync share the next sync.
void Engine::run_journal() {
  bool trust = false;
  bool seal = false;
  for (const JournalJob& job : journal_jobs_.take()) {
    const auto* command = std::get_if<JournalCommand>(&job);
    if (command == nullptr) journal_.append(encode(std::get<Message>(job)));
    seal = command != nullptr && *command == JournalCommand::seal;
    trust = trust || (command != nullptr && *command == JournalCommand::trust);
    // The mark must be written at once, because after a crash a later record could make the journal
    // look current.
    if (command != nullptr && *command == JournalCommand::distrust) {
      journal_.sync();
      journal_.distrust();
    }
  }
  const RecordId last = journal_.sync();
  // The journal is trusted again only now that the start of the new epoch is durable, and before
  // any vote in that epoch can be sent.
  if (trust) journal_.trust();
  host_.on_synced(last);
  inputs_.post(Synced{last, journal_.position(last)});
  if (seal) journal_.seal();
}

// Reads the journal to answer peers' fetches and clients' requests for receipts. Peers are served
// round robin. If one asks faster than the disk can read, its excess requests are dropped.
void Engine::run_donation() {
  constexpr std::size_t kReadsPerPeerMax = 4096;
  FairQueue<ReplicaId, SendRecord> reads;
  while (true) {
    for (const SendRecord& read : record_sends_.take()) {
      if (reads.size(read.to) < kReadsPerPeerMax) reads.push(read.to, read);
    }
    for (const MakeReceipt& job : receipt_jobs_.take()) {
      ReceiptAnswer answer{job.sought.place, receipt_builder_.make(host_.now(), job)};
      host_.send(ClientId{job.sought.connection}, encode(ServerMessage(std::move(answer))));
    }
    if (reads.empty()) return;
    const auto [to, record] = reads.pop();
    std::optional<Bytes> bytes = journal_.read(record);
    if (!bytes) continue;
    const Traffic traffic = traffic_of(decode_record(record, *bytes));
    host_.send(to, traffic, SharedBytes(std::move(*bytes)));
  }
}

void Engine::run_upkeep() {
  // Ticks that piled up count as one, or our own slow disk would pass for a slow peer.
  std::optional<Upkeep> tick;
  for (UpkeepJob& job : upkeep_jobs_.take()) {
    std::visit(Overloaded{
                   [&](Received& received) {
                     state_sync_.on_message(received.from,
                                            std::get<StateMessage>(std::move(received.message)));
                   },
                   [&](Boundary& boundary) { state_sync_.on_boundary(std::move(boundary)); },
                   [&](Upkeep& upkeep) { tick = upkeep; },
               },
               job);
    emit(state_sync_.take_effects());
  }
  if (tick) state_sync_.on_tick(*tick);
  if (state_sync_.work()) host_.wake(Stage::upkeep);
  emit(state_sync_.take_effects());
  board_.update([&](ReplicaStatus& status) { status.transfer = state_sync_.status(); });
  if (std::optional<FetchedState> fetched = state_sync_.take_fetched()) {
    execution_.states.post(std::move(*fetched));
  }
  if (tick) prune(tick->floor);
}

// Removes old journal segments (rule P1). The journal is the state store's redo log, so the store
// must be durable first. Only whole epochs are pruned, and each has ended with a snapshot.
void Engine::prune(RecordId floor) {
  // This runs at every tick, so even an idle replica soon notices that its files have gone.
  journal_.check_files();
  store_.check_files();
  if (journal_.can_retire(floor)) {
    store_.make_last_snapshot_durable();
    journal_.retire(floor);
  }
  journal_.remove_retired();
}

void Engine::publish_protocol_status(bool ticked) {
  const Configuration& configuration = replica_.configuration();
  const bool new_epoch =
      std::exchange(published_epoch_, configuration.epoch) != configuration.epoch;
  if (new_epoch) clients_.admit(configuration.clients);
  std::vector<LeaderSpeed> speeds;
  if (new_epoch || ticked) {
    for (const auto& [wait, complaint] : replica_.verdicts())
      speeds.push_back({wait, std::string(name(complaint))});
  }
  board_.update([&](ReplicaStatus& status) {
    status.led_requests = replica_.led_requests();
    status.forgotten = replica_.forgotten();
    if (!speeds.empty()) status.speeds = std::move(speeds);
    if (!new_epoch) return;
    status.epoch = raw(configuration.epoch);
    status.primary = raw(configuration.primary);
    status.protocol_level = configuration.versions.level;
    status.app_version = configuration.versions.app;
    status.leaders.clear();
    for (const ReplicaId leader : members_.ids()) {
      const Standing& standing = configuration.standing(leader);
      status.leaders.push_back(
          {configuration.buckets_of(leader), standing.quota, standing.benched});
    }
    status.standing = status.leaders[raw(self_)];
  });
}

}  // namespace fnf
