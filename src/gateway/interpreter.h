#pragma once

#include "gateway/command_table.h"
#include "gateway/transaction.h"

namespace fnf::gateway {

// Turns one connection's commands into steps, which must not outlive it.
class Interpreter {
 public:
  Interpreter(const Site& site, std::uint64_t id)
      : profile_{site, id}, transaction_(site.cluster) {}
  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;

  Step interpret(const Words& words);

  [[nodiscard]] const Profile& profile() const { return profile_; }
  // Whether the next command's meaning depends on the steps so far, which must then finish first.
  [[nodiscard]] bool needs_results() const { return watching_ || !profile_.authenticated; }
  // Whether the last command ends the conversation.
  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] std::size_t footprint() const { return transaction_.footprint(); }

 private:
  void require_fit(const kv::Signature& command, std::size_t arguments) const;
  // Empty unless the command steers a transaction or the connection, and so is never queued.
  std::optional<Step> steer(const Entry& entry, const Words& words);
  Step watch(const kv::Command& command, const Words& words);
  Step make_step(const Entry& entry, const Words& words);
  Step queue(const Entry& entry, const Words& words);
  Transaction end_transaction();

  Profile profile_;
  Transaction transaction_;
  bool watching_ = false;
  bool done_ = false;
};

}  // namespace fnf::gateway
