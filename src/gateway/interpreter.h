#pragma once

#include "gateway/command_table.h"
#include "gateway/transaction.h"

namespace fnf::gateway {

// Turns one connection's commands into steps, and keeps the connection's Redis state: its profile
// and its open transaction. The steps must not outlive the interpreter.
class Interpreter {
 public:
  Interpreter(Site& site, std::uint64_t id, Origin origin)
      : profile_{site, id, std::move(origin)}, transaction_(site.cluster) {}
  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;

  Step interpret(const Words& words);
  // Returns a command that must be interpreted again, because its first step only checked that the
  // cluster supports it. Such a step has an empty reply.
  std::optional<Words> take_prepared() { return std::exchange(prepared_, std::nullopt); }

  [[nodiscard]] const Profile& profile() const { return profile_; }
  [[nodiscard]] const Transaction& transaction() const { return transaction_; }
  // Whether the next command's meaning depends on the steps so far, which must then finish first.
  [[nodiscard]] bool needs_results() const { return waiting_ || !profile_.authenticated; }
  // Whether the last command ends the conversation.
  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] std::size_t footprint() const { return transaction_.footprint(); }

 private:
  void require_fit(const kv::Signature& command, std::size_t arguments) const;
  // Handles a command that controls a transaction or the connection, and so is never queued by
  // MULTI. Returns nothing for other commands.
  std::optional<Step> steer(const Entry& entry, const Words& words);
  Step check_version(const kv::Command& command, const Words& words);
  Step watch(const kv::Command& command, const Words& words);
  Step make_step(const Entry& entry, const Words& words);
  Step queue(const Entry& entry, const Words& words);
  Transaction end_transaction();

  Profile profile_;
  Transaction transaction_;
  // Set while the result of WATCH, or of a check of the cluster's version, is awaited.
  bool waiting_ = false;
  std::optional<Words> prepared_;
  bool done_ = false;
};

}  // namespace fnf::gateway
