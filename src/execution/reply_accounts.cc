#include "execution/reply_accounts.h"

#include "execution/key_space.h"
#include "fnf/error.h"

namespace fnf {
namespace {

Bytes account_key(const ReplyAccounts::Owner& owner) {
  return static_cast<char>(key_space::kReplyAccounts) + owner;
}

Bytes ticket_key(const ReplyAccounts::Owner& owner, std::uint64_t ticket) {
  Bytes key;
  ByteWriter(key).u8(key_space::kReplyTickets).bytes(owner).u64(ticket);
  return key;
}

}  // namespace

ReplyAccounts::Owner ReplyAccounts::owner_of(const SessionId& session) const {
  const std::uint32_t partition = settings_.order == Order::total ? 0 : raw(session.bucket);
  Owner owner;
  ByteWriter(owner).u32(partition).bytes(view(session.client));
  return owner;
}

std::vector<ReplyAccounts::Owner> ReplyAccounts::owners() {
  std::vector<Owner> all;
  const Bytes end(1, static_cast<char>(key_space::kReplyAccounts + 1));
  transaction_.scan(account_key({}), end, [&](ByteView key, ByteView /*value*/) {
    all.emplace_back(key.substr(1));
    return true;
  });
  return all;
}

ReplyAccounts::Account ReplyAccounts::read(const Owner& owner) const {
  const Bytes stored = transaction_.get(account_key(owner)).value_or(Bytes());
  ByteReader reader(stored);
  return {reader.u64(), reader.u64(), reader.u64()};
}

void ReplyAccounts::write(const Owner& owner, const Account& account) {
  if (account.bytes == 0) return transaction_.erase(account_key(owner));
  Bytes value;
  ByteWriter(value).u64(account.bytes).u64(account.first_ticket).u64(account.next_ticket);
  transaction_.put(account_key(owner), value);
}

ReplyAccounts::Charge ReplyAccounts::charge(const SessionId& session, std::uint64_t bytes,
                                            Epoch now) {
  const Owner owner = owner_of(session);
  Account account = read(owner);
  const Charge charge{account.next_ticket++, bytes};
  account.bytes += bytes;
  write(owner, account);
  Bytes ticket;
  ByteWriter out(ticket);
  out.u64(raw(now)).u64(raw(session.expiry)).u32(raw(session.bucket));
  out.bytes(view(session.client)).bytes(view(session.instance));
  transaction_.put(ticket_key(owner, charge.ticket), ticket);
  return charge;
}

void ReplyAccounts::refund(const SessionId& session, const Charge& charge) {
  const Owner owner = owner_of(session);
  Account account = read(owner);
  account.bytes -= charge.bytes;
  write(owner, account);
  transaction_.erase(ticket_key(owner, charge.ticket));
}

std::optional<SessionId> ReplyAccounts::next_to_drop(const Owner& owner, std::uint64_t bytes_max,
                                                     Epoch idle_since) {
  Account account = read(owner);
  if (account.bytes <= bytes_max) return std::nullopt;
  std::optional<Bytes> oldest;
  const auto take = [&](ByteView key, ByteView value) {
    account.first_ticket = ByteReader(key.substr(1 + owner.size())).u64();
    oldest = value;
    return false;
  };
  transaction_.scan(ticket_key(owner, account.first_ticket), ticket_key(owner, account.next_ticket),
                    take);
  if (!oldest) throw Error("the state store has lost a client key's queue of sessions");
  // Storing the new `first_ticket` saves the next scan from stepping over erased tickets.
  write(owner, account);
  ByteReader ticket(*oldest);
  if (Epoch{ticket.u64()} >= idle_since) return std::nullopt;
  return SessionId{Epoch{ticket.u64()}, BucketId{ticket.u32()}, ticket.array<PublicKey>(),
                   ticket.array<Instance>()};
}

}  // namespace fnf
