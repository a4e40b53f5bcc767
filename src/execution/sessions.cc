#include "execution/sessions.h"

#include "execution/key_space.h"
#include "fnf/error.h"
#include "protocol/results.h"

namespace fnf {
namespace {

// The expiry comes first, so that the sessions that end together lie together.
Bytes key_of(std::uint8_t space, const SessionId& id) {
  Bytes key;
  key.reserve(sizeof(SessionId) + 16);
  ByteWriter(key)
      .u8(space)
      .u64(raw(id.expiry))
      .u32(raw(id.bucket))
      .bytes(view(id.client))
      .bytes(view(id.instance));
  return key;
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
  return Session{id, reader.u64(), reader.u64(), reader.u64()};
}

std::optional<Session> Sessions::open(const SessionId& id) {
  const Bytes key = count_key(id);
  const std::uint64_t count = ByteReader(transaction_.get(key).value_or(Bytes())).u64();
  if (count >= settings_.sessions_max) return std::nullopt;
  Bytes value;
  ByteWriter(value).u64(count + 1);
  transaction_.put(key, value);
  return Session{id};
}

void Sessions::save(const Session& session) {
  Bytes value;
  ByteWriter(value).u64(session.next).u64(session.stored_from).u64(session.stored_bytes);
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

}  // namespace fnf
