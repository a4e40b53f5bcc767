#include "client/client_core.h"

#include <algorithm>
#include <bit>

#include "protocol/messages/routing.h"
#include "protocol/messages/wire.h"

namespace fnf {

ClientCore::ClientCore(ClientParts parts)
    : parts_(std::move(parts)), view_(parts_.members, parts_.certificates) {
  require_application(parts_.members, parts_.application);
}

void ClientCore::on_connected(ReplicaId replica) {
  view_.on_connected(replica);
  say_hello(replica);
}

void ClientCore::say_hello(ReplicaId replica) {
  effects_.frames.push_back(
      {replica, encode(ClientMessage(Hello{parts_.greeting, parts_.instance}))});
}

void ClientCore::on_disconnected(ReplicaId replica, std::string reason) {
  view_.on_disconnected(replica, std::move(reason));
}

void ClientCore::on_frame(Instant now, ReplicaId from, ByteView frame) {
  std::optional<ServerMessage> message = decode_server_message(frame);
  if (!message) return;
  if (auto* replies = std::get_if<Replies>(&*message)) {
    on_replies(now, from, std::move(*replies));
  } else if (auto* all = std::get_if<ReadAnswers>(&*message)) {
    for (ReadAnswer& each : all->answers)
      router_.reader.on_answer(now, from, std::move(each), effects_.completions);
  } else if (auto* answer = std::get_if<ReceiptAnswer>(&*message)) {
    receipts_.on_answer(now, from, std::move(*answer), effects_.completions);
  } else if (auto* notice = std::get_if<EpochNotice>(&*message)) {
    on_notice(from, std::move(*notice));
  } else if (const auto* refusal = std::get_if<Refusal>(&*message)) {
    view_.on_refusal(from, *refusal);
  }
}

void ClientCore::on_replies(Instant now, ReplicaId from, Replies replies) {
  const std::size_t completed = effects_.completions.size();
  for (Run& run : replies.runs) {
    const auto found = streams_.find(run.bucket);
    if (found == streams_.end()) continue;
    const auto waits = found->second.on_run(now, from, std::move(run), effects_.completions);
    if (!waits) continue;
    note_wait(usual_waits_.since_last, waits->since_last);
    note_wait(usual_waits_.since_sent, waits->since_sent);
    router_.lanes.on_answer(now, waits->since_sent);
    wait_meter_.on_answered(now, view_.configuration().owner(found->first), waits->since_sent,
                            waits->weight);
  }
  receipts_.adopt(effects_.completions, completed);
}

// Updates a moving average of the time to an answer. The average rises slowly and falls fast, so it
// follows the faster leaders and soon forgets an outage.
void ClientCore::note_wait(Duration& usual, Duration wait) const {
  wait = std::min(wait, parts_.members.progress_timeout());
  usual += (wait - usual) / (wait > usual ? 8 : 2);
}

// The retry timeout grows with the usual wait (rule C3). If every leader is slow, the cluster is
// overloaded, and retries would only add to the load.
Duration ClientCore::retry_timeout() const {
  const Timeouts timeouts = parts_.members.timeouts();
  // Answers that come in bursts are close together even if each is slow, so the time since a
  // request was sent counts too.
  const Duration for_one = std::min(2 * usual_waits_.since_sent, timeouts.client_retry_slow);
  return std::clamp(std::max(3 * usual_waits_.since_last, for_one), timeouts.client_retry_min,
                    timeouts.progress);
}

void ClientCore::on_notice(ReplicaId from, EpochNotice notice) {
  const bool new_connection = !view_.serves_us(from);
  view_.on_notice(from, std::move(notice));
  if (!new_connection) return;
  repeats_.erase(from);
  for (const auto& [bucket, stream] : streams_) {
    if (view_.configuration().owner(bucket) == from) repeat(stream, repeats_);
  }
}

// Moves to a new epoch, and sends the unanswered bundles to their new leaders (rule C6).
void ClientCore::follow_epoch(Instant now) {
  const std::uint32_t version = view_.configuration().versions.app;
  if (!view_.follow_epoch()) return;
  if (view_.configuration().versions.app != version) router_.route_again();
  router_.lanes.on_epoch();
  wait_meter_.on_epoch(now);
  repeats_.clear();
  for (auto& [bucket, stream] : streams_) {
    stream.on_epoch(view_.configuration().epoch, effects_.completions);
    repeat(stream, repeats_);
  }
}

void ClientCore::report_waits(Instant now) {
  const Configuration& configuration = view_.configuration();
  if (!wait_meter_.due(now)) return;
  for (const auto& [bucket, stream] : streams_) {
    for (const Stream::Sent& sent : stream.unanswered())
      wait_meter_.on_unanswered(now, configuration.owner(bucket), now - sent.time, sent.weight());
  }
  const std::optional<WaitReport> report = wait_meter_.report(now, configuration);
  if (!report || !parts_.members.judges_speed(configuration.versions)) return;
  const SharedBytes frame = encode(ClientMessage(*report));
  for (const ReplicaId replica : parts_.members.ids()) {
    if (view_.serves_us(replica)) effects_.frames.push_back({replica, frame});
  }
}

void ClientCore::close() {
  receipts_.expire(Instant::max(), effects_.completions);
  router_.expire(Instant::max(), [] { return "the client was closed"; });
}

void ClientCore::release() {
  for (auto& [bucket, stream] : streams_) stream.release();
}

bool ClientCore::releasing() const {
  return view_.ready() &&
         std::ranges::any_of(streams_, [](const auto& entry) { return entry.second.releasing(); });
}

ClientEffects ClientCore::take_effects(Instant now) {
  expire(now);
  if (now - last_hellos_ >= parts_.members.timeouts().client_retry_min) {
    last_hellos_ = now;
    for (std::uint32_t id = 0; id < parts_.members.size(); ++id) {
      if (view_.awaits_hello(ReplicaId{id})) say_hello(ReplicaId{id});
    }
  }
  if (view_.ready()) follow_epoch(now);
  router_.advance(now, view_.ready());
  Outgoing outgoing = std::exchange(repeats_, {});
  if (view_.ready()) {
    report_waits(now);
    send_reads(now);
    std::vector<std::pair<const Stream*, unsigned>> late;
    for (auto& [bucket, stream] : streams_) {
      if (const unsigned timeouts = stream.check_timeout(now, retry_timeout()))
        late.emplace_back(&stream, timeouts);
    }
    sign_new_bundles(now, outgoing);
    for (const auto& [stream, timeouts] : late) retry(*stream, timeouts, outgoing);
  }
  send(outgoing);
  for (const auto& [replica, query] : receipts_.take_queries(now, retry_timeout()))
    effects_.frames.push_back({replica, encode(ClientMessage(query))});
  return std::exchange(effects_, {});
}

void ClientCore::expire(Instant now) {
  receipts_.expire(now, effects_.completions);
  if (const std::optional<std::string> refusal = view_.refusal()) {
    router_.expire(Instant::max(), [&] { return "the replicas refuse this client: " + *refusal; });
  } else {
    router_.expire(now, [&] { return "timed out with " + view_.describe(); });
  }
}

void ClientCore::sign_new_bundles(Instant now, Outgoing& outgoing) {
  std::vector<Bytes> bodies;
  std::vector<Stream*> sources;
  for (auto& [bucket, stream] : streams_) {
    stream.make_bodies(now, view_.configuration().epoch, bodies);
    sources.resize(bodies.size(), &stream);
  }
  sign_bundles(bodies, parts_.members.identity, parts_.key, parts_.signatures);
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    const SharedBytes bundle(std::move(bodies[i]));
    sources[i]->on_signed(bundle);
    outgoing[view_.configuration().owner(sources[i]->bucket())].push_back(bundle);
  }
}

// Retries after a timeout (rule C3). Only the oldest bundle goes to all replicas. The others go to
// their leader, with exponential back-off, so that retries do not swamp a cluster that is merely
// overloaded.
void ClientCore::retry(const Stream& stream, unsigned timeouts, Outgoing& outgoing) {
  const SharedBytes frame = encode(ClientMessage(
      Submit{view_.configuration().epoch, true, {stream.unanswered().front().bundle}}));
  for (std::uint32_t id = 0; id < parts_.members.size(); ++id) {
    if (view_.serves_us(ReplicaId{id})) effects_.frames.push_back({ReplicaId{id}, frame});
  }
  if (std::has_single_bit(timeouts) && stream.unanswered().size() > 1) repeat(stream, outgoing);
}

void ClientCore::repeat(const Stream& stream, Outgoing& outgoing) const {
  for (const Stream::Sent& sent : stream.unanswered()) {
    outgoing[view_.configuration().owner(stream.bucket())].push_back(sent.bundle);
  }
}

void ClientCore::send(const Outgoing& outgoing) {
  for (const auto& [replica, bundles] : outgoing) {
    if (!view_.serves_us(replica)) continue;
    in_frames(bundles, std::identity(), [&, to = replica](auto some) {
      const Submit submit{view_.configuration().epoch, false, std::move(some)};
      effects_.frames.push_back({to, encode(ClientMessage(submit))});
    });
  }
}

void ClientCore::send_reads(Instant now) {
  std::map<ReplicaId, std::vector<Read>> due;
  router_.reader.ask(now, due);
  for (auto& [replica, reads] : due) {
    in_frames(std::move(reads), &Read::requests, [&, to = replica](auto some) {
      effects_.frames.push_back({to, encode(ClientMessage(Reads{std::move(some)}))});
    });
  }
}

}  // namespace fnf
