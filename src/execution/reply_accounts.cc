#include "execution/reply_accounts.h"

#include "execution/key_space.h"
#include "fnf/error.h"

namespace fnf {
namespace {

// A key may store as much as this many sessions can, each at its own limit. Replicas must agree on
// it, so another number needs another protocol level.
constexpr std::uint64_t kFullSessionsPerKey = 6;

}  // namespace

Bytes ReplyAccounts::account_key(const SessionId& session) const {
  const std::uint32_t partition = settings_.order == Order::total ? 0 : raw(session.bucket);
  Bytes key;
  ByteWriter(key).u8(key_space::kReplyAccounts).u32(partition).bytes(view(session.client));
  return key;
}

Bytes ReplyAccounts::ticket_key(const SessionId& session, std::uint64_t ticket) const {
  Bytes key = account_key(session);
  ByteWriter(key).u64(ticket);
  return key;
}

ReplyAccounts::Account ReplyAccounts::read(const SessionId& session) const {
  const Bytes stored = transaction_.get(account_key(session)).value_or(Bytes());
  ByteReader reader(stored);
  return {reader.u64(), reader.u64(), reader.u64()};
}

void ReplyAccounts::write(const SessionId& session, const Account& account) {
  if (account.bytes == 0) return transaction_.erase(account_key(session));
  Bytes value;
  ByteWriter(value).u64(account.bytes).u64(account.first_ticket).u64(account.next_ticket);
  transaction_.put(account_key(session), value);
}

ReplyAccounts::Charge ReplyAccounts::charge(const SessionId& session, std::uint64_t bytes) {
  Account account = read(session);
  const Charge charge{account.next_ticket++, bytes};
  account.bytes += bytes;
  write(session, account);
  Bytes owner;
  ByteWriter(owner).u64(raw(session.expiry)).u32(raw(session.bucket)).bytes(view(session.instance));
  transaction_.put(ticket_key(session, charge.ticket), owner);
  return charge;
}

void ReplyAccounts::refund(const SessionId& session, const Charge& charge) {
  Account account = read(session);
  account.bytes -= charge.bytes;
  write(session, account);
  transaction_.erase(ticket_key(session, charge.ticket));
}

std::optional<SessionId> ReplyAccounts::next_to_drop(const SessionId& session) {
  Account account = read(session);
  const std::uint64_t full_session = settings_.session_reply_bytes_max + settings_.reply_bytes_max;
  if (account.bytes <= kFullSessionsPerKey * full_session) return std::nullopt;
  std::optional<SessionId> oldest;
  const auto take = [&](ByteView key, ByteView value) {
    account.first_ticket = ByteReader(key.substr(key.size() - sizeof(std::uint64_t))).u64();
    ByteReader owner(value);
    oldest = {Epoch{owner.u64()}, BucketId{owner.u32()}, session.client, owner.array<Instance>()};
    return false;
  };
  transaction_.scan(ticket_key(session, account.first_ticket),
                    ticket_key(session, account.next_ticket), take);
  if (!oldest) throw Error("the state store has lost a client key's queue of sessions");
  // The next scan then need not step over the tickets that have been erased.
  write(session, account);
  return oldest;
}

}  // namespace fnf
