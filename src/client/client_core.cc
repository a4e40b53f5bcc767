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

Stream& ClientCore::stream(BucketId bucket) {
  const SessionId session{Epoch{0}, bucket, parts_.key.public_key(), parts_.instance};
  return streams_.try_emplace(bucket, parts_.members, session).first->second;
}

void ClientCore::submit(Call call) {
  call.order = submitted_++;
  route(std::move(call));
}

// Picks the request's bucket (rule N6). If the client's application is older than the cluster's,
// the client routes by the newest version that it knows.
void ClientCore::route(Call call) {
  const Membership& members = parts_.members;
  const auto refuse = [&](std::string error) {
    complete(call, {Outcome::not_executed, {}, std::move(error)}, effects_.completions);
  };
  if (call.request.size() > members.settings.request_bytes_max) {
    return refuse("the request has " + std::to_string(call.request.size()) +
                  " bytes, and the cluster's request_bytes_max is " +
                  std::to_string(members.settings.request_bytes_max));
  }
  // The instance is random, so clients that all use stream 0 still spread over the leaders.
  const std::uint64_t offset = ByteReader(view(parts_.instance)).u32();
  const BucketId session_bucket{
      static_cast<std::uint32_t>((offset + call.stream) % members.buckets())};
  const std::uint32_t version =
      std::min(view_.configuration().versions.app, parts_.application.newest_app_version());
  const std::optional<BucketId> bucket = bucket_of(
      members, parts_.application, call.request, parts_.key.public_key(), session_bucket, version);
  if (!bucket) return refuse("the application names no partition for the request");
  stream(*bucket).submit(std::move(call));
}

void ClientCore::route_again() {
  std::vector<Call> unsent;
  for (auto& [bucket, stream] : streams_) stream.take_unsent(unsent);
  std::ranges::sort(unsent, {}, &Call::order);
  for (Call& call : unsent) {
    if (call.done) route(std::move(call));
  }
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
    const std::size_t completed = effects_.completions.size();
    for (Run& run : replies->runs) {
      const auto found = streams_.find(run.bucket);
      if (found == streams_.end()) continue;
      const auto waits = found->second.on_run(now, from, std::move(run), effects_.completions);
      if (!waits) continue;
      note_wait(usual_waits_.since_last, waits->since_last);
      note_wait(usual_waits_.since_sent, waits->since_sent);
    }
    receipts_.adopt(effects_.completions, completed);
  } else if (auto* answer = std::get_if<ReceiptAnswer>(&*message)) {
    receipts_.on_answer(now, from, std::move(*answer), effects_.completions);
  } else if (auto* notice = std::get_if<EpochNotice>(&*message)) {
    on_notice(from, std::move(*notice));
  } else if (const auto* refusal = std::get_if<Refusal>(&*message)) {
    view_.on_refusal(from, *refusal);
  }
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
void ClientCore::follow_epoch() {
  const std::uint32_t version = view_.configuration().versions.app;
  if (!view_.follow_epoch()) return;
  if (view_.configuration().versions.app != version) route_again();
  repeats_.clear();
  for (auto& [bucket, stream] : streams_) {
    stream.on_epoch(view_.configuration().epoch, effects_.completions);
    repeat(stream, repeats_);
  }
}

void ClientCore::close() {
  receipts_.expire(Instant::max(), effects_.completions);
  for (auto& [bucket, stream] : streams_) {
    stream.expire(Instant::max(), "the client was closed", effects_.completions);
  }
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
  if (view_.ready()) follow_epoch();
  Outgoing outgoing = std::exchange(repeats_, {});
  if (view_.ready()) {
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
  const std::optional<std::string> refusal = view_.refusal();
  for (auto& [bucket, stream] : streams_) {
    if (refusal) {
      stream.expire(Instant::max(), "the replicas refuse this client: " + *refusal,
                    effects_.completions);
    } else if (stream.next_deadline() <= now) {
      stream.expire(now, "timed out with " + view_.describe(), effects_.completions);
    }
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
  constexpr std::size_t kSubmitFrameBytes = 128 * kKiB;
  for (const auto& [replica, bundles] : outgoing) {
    if (!view_.serves_us(replica)) continue;
    Submit submit{view_.configuration().epoch, false, {}};
    std::size_t bytes = 0;
    for (const SharedBytes& bundle : bundles) {
      submit.bundles.push_back(bundle);
      bytes += bundle.size();
      const bool full = bytes > kSubmitFrameBytes || submit.bundles.size() == kItemsPerFrameMax;
      if (!full && &bundle != &bundles.back()) continue;
      effects_.frames.push_back({replica, encode(ClientMessage(submit))});
      submit.bundles.clear();
      bytes = 0;
    }
  }
}

}  // namespace fnf
