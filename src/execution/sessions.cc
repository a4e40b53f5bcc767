#include "execution/sessions.h"

#include "execution/key_space.h"
#include "fnf/error.h"
#include "protocol/messages/results.h"

namespace fnf {
namespace {

// The replies that one client key may store (rule X8), as a number of sessions that are each at
// their own limit. A live client may have to ask for a reply again, so recent replies get far more
// room than those that have been idle for a whole epoch. Replicas must agree on both numbers, so
// changing one needs a new protocol level.
constexpr std::uint64_t kFullSessionsMax = 32;
constexpr std::uint64_t kIdleFullSessionsMax = 2;

// A key begins with the expiry, so that the sessions that expire together are adjacent.
Bytes prefix_of(std::uint8_t space, Epoch expiry) {
  Bytes key;
  key.reserve(sizeof(SessionId) + 16);
  ByteWriter(key).u8(space).u64(raw(expiry));
  return key;
}

Bytes key_of(std::uint8_t space, const SessionId& id) {
  Bytes key = prefix_of(space, id.expiry);
  ByteWriter(key).u32(raw(id.bucket)).bytes(view(id.client)).bytes(view(id.instance));
  return key;
}

SessionId id_of(ByteView key) {
  ByteReader reader(key.substr(1));
  return {Epoch{reader.u64()}, BucketId{reader.u32()}, reader.array<PublicKey>(),
          reader.array<Instance>()};
}

Bytes run_key(const SessionId& id, std::uint64_t first) {
  Bytes key = key_of(key_space::kReplies, id);
  ByteWriter(key).u64(first);
  return key;
}

Bytes count_key(const SessionId& id) {
  Bytes key;
  ByteWriter(key).u8(key_space::kSessionCounts).u32(raw(id.bucket)).bytes(view(id.client));
  return key;
}

std::uint32_t count_of(ByteView results) {
  ByteReader reader(results);
  return read_results_head(reader).count;
}

}  // namespace

std::optional<Session> Sessions::find(const SessionId& id) const {
  const std::optional<Bytes> stored = transaction_.get(key_of(key_space::kSessions, id));
  if (!stored) return std::nullopt;
  ByteReader reader(*stored);
  Session session{id, reader.u64(), reader.u64(), reader.u64()};
  if (!reader.finished()) session.charge = {reader.u64(), session.stored_bytes};
  return session;
}

std::optional<Session> Sessions::open(const SessionId& id) {
  const std::uint64_t open_sessions = count(id);
  if (open_sessions >= settings_.sessions_max) return std::nullopt;
  set_count(id, open_sessions + 1);
  return Session{id};
}

std::uint64_t Sessions::count(const SessionId& id) const {
  return ByteReader(transaction_.get(count_key(id)).value_or(Bytes())).u64();
}

void Sessions::set_count(const SessionId& id, std::uint64_t sessions) {
  if (sessions == 0) return transaction_.erase(count_key(id));
  Bytes value;
  ByteWriter(value).u64(sessions);
  transaction_.put(count_key(id), value);
}

void Sessions::save(Session& session, const Versions& versions, Epoch now) {
  refund(session);
  if (versions.bounds_replies_by_key() && session.stored_bytes > kSmallRepliesBytes)
    session.charge = accounts_.charge(session.id, session.stored_bytes, now);
  write(session);
  // This session's own replies are never dropped here: it is at the back of the queue, and on its
  // own it is within the limit.
  if (session.charge) drop_replies(accounts_.owner_of(session.id), kFullSessionsMax, now + 1);
}

void Sessions::drop_replies(const ReplyAccounts::Owner& owner, std::uint64_t full_sessions,
                            Epoch idle_since) {
  const std::uint64_t bytes_max =
      full_sessions * (settings_.session_reply_bytes_max + settings_.reply_bytes_max);
  while (const std::optional<SessionId> oldest =
             accounts_.next_to_drop(owner, bytes_max, idle_since)) {
    Session idle = find(*oldest).value();
    acknowledge(idle, idle.next);
    refund(idle);
    write(idle);
  }
}

void Sessions::refund(Session& session) {
  if (const auto charge = std::exchange(session.charge, std::nullopt))
    accounts_.refund(session.id, *charge);
}

void Sessions::write(const Session& session) {
  Bytes value;
  ByteWriter(value).u64(session.next).u64(session.stored_from).u64(session.stored_bytes);
  if (session.charge) ByteWriter(value).u64(session.charge->ticket);
  transaction_.put(key_of(key_space::kSessions, session.id), value);
}

bool Sessions::acknowledge(Session& session, std::uint64_t number) {
  const std::uint64_t before = session.stored_from;
  while (session.stored_from < std::min(number, session.next)) {
    const Bytes key = run_key(session.id, session.stored_from);
    const std::optional<Bytes> results = transaction_.get(key);
    if (!results) throw Error("the state store has lost a session's stored replies");
    const std::uint64_t end = session.stored_from + count_of(*results);
    if (end > number) break;
    transaction_.erase(key);
    session.stored_from = end;
    session.stored_bytes -= results->size();
  }
  return session.stored_from != before;
}

void Sessions::record(Session& session, std::uint32_t count, ByteView results) {
  transaction_.put(run_key(session.id, session.next), results);
  session.next += count;
  session.stored_bytes += results.size();
}

std::vector<Run> Sessions::recall(const SessionId& id, std::uint64_t first,
                                  std::uint64_t end) const {
  std::vector<Run> runs;
  while (first < end) {
    std::optional<Bytes> results = transaction_.get(run_key(id, first));
    if (!results) break;
    const std::uint32_t count = count_of(*results);
    runs.push_back({id.expiry, id.bucket, first, std::move(*results)});
    first += count;
  }
  return runs;
}

std::vector<Bytes> Sessions::list_some(std::uint8_t space, Epoch expiry, ByteView first) {
  constexpr std::size_t kKeysMax = 4096;
  std::vector<Bytes> keys;
  transaction_.scan(first, prefix_of(space, expiry + 1), [&](ByteView key, ByteView /*value*/) {
    keys.emplace_back(key);
    return keys.size() < kKeysMax;
  });
  return keys;
}

void Sessions::forget(const SessionId& id) {
  Session session = find(id).value();
  refund(session);
  set_count(id, count(id) - 1);
}

void Sessions::expire(Epoch epoch) {
  for (const std::uint8_t space : {key_space::kReplies, key_space::kSessions}) {
    for (std::vector<Bytes> keys = list_some(space, epoch, prefix_of(space, epoch)); !keys.empty();
         keys = list_some(space, epoch, keys.back())) {
      for (const Bytes& key : keys) {
        if (space == key_space::kSessions) forget(id_of(key));
        transaction_.erase(key);
      }
      transaction_.commit();
    }
  }
  for (const ReplyAccounts::Owner& owner : accounts_.owners()) {
    drop_replies(owner, kIdleFullSessionsMax, epoch);
    transaction_.commit();
  }
}

}  // namespace fnf
