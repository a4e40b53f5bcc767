// One replica of a simulated cluster also sends what the fuzzer makes of the messages that it has
// seen, each correctly signed. The simulator's checkers judge the others.
#include <cstdio>

#include "fuzz/targets/targets.h"
#include "protocol/messages/digests.h"
#include "protocol/messages/wire.h"
#include "protocol/verify/verifier.h"
#include "sim/simulation.h"

namespace fnf::fuzz {
namespace {

using std::chrono::milliseconds;

constexpr ReplicaId kTraitor{1};
constexpr int kMessagesMax = 48;

sim::Scenario make_scenario(bool total) {
  sim::Scenario scenario{.settings = {.app = sim::CounterApplication::kName,
                                      .order = total ? Order::total : Order::partitioned,
                                      .buckets_per_replica = 1,
                                      .epoch_timeout_ms = 60,
                                      .progress_timeout_ms = 120,
                                      .checkpoint_slots = 2}};
  scenario.load = {.clients = 1, .think_max = milliseconds(40)};
  scenario.faulty = {kTraitor};
  scenario.recovery_max = milliseconds(10000);
  return scenario;
}

struct Eavesdropper : sim::Observer {
  void on_sent(ReplicaId /*from*/, ReplicaId to, const Message& message) override {
    if (to == kTraitor) by_kind.at(message.index()).push_back(message);
  }

  std::array<std::vector<Message>, std::variant_size_v<Message>> by_kind;
};

class Forger {
 public:
  explicit Forger(const sim::Keyring& keys) : keys_(keys), shares_(keys.certificates(kTraitor)) {}

  void operator()(Vote& vote) const {
    vote.share = shares_->sign(statement(cluster(), vote.phase, vote.header));
  }
  void operator()(EpochChange& change) const { sign_message(change, Signed::epoch_change); }
  void operator()(RoundChange& change) const { sign_message(change, Signed::round_change); }

  void operator()(Batch& batch) const {
    const sim::CounterApplication application;
    Verifier verifier(keys_.members(), application, keys_.signatures());
    std::vector<Verified<Bundle>> bundles;
    for (ByteReader reader(batch.bundles.view()); !reader.rest().empty();) {
      auto verdict = verifier.check(SharedBytes(Bytes(reader.sized())));
      if (auto* bundle = std::get_if<Verified<Bundle>>(&verdict)) bundles.push_back(*bundle);
    }
    const Slot slot{batch.header.slot.epoch, kTraitor, batch.header.slot.index};
    batch = *Verifier::assemble(slot, batch.cut, bundles);
  }

  template <class Unsigned>
  void operator()(Unsigned& /*message*/) const {}

 private:
  [[nodiscard]] const Digest& cluster() const { return keys_.members().identity; }

  template <class Change>
  void sign_message(Change& change, Signed kind) const {
    change.sender = kTraitor;
    change.signature = keys_.signatures().sign(keys_.replica_key(kTraitor),
                                               statement(cluster(), kind, digest_of(change)));
  }

  const sim::Keyring& keys_;
  const std::unique_ptr<CertificateScheme> shares_;
};

// Protobuf merges what is appended, so that can set any field.
std::optional<Message> draw_message(const Eavesdropper& heard, ByteReader& input) {
  const std::vector<Message>& seen = heard.by_kind.at(input.u8() % heard.by_kind.size());
  const std::size_t age = input.u8();
  Bytes bytes(seen.empty() ? Bytes()
                           : Bytes(encode(seen[seen.size() - 1 - age % seen.size()]).view()));
  patch(bytes, input);
  return decode_message(bytes.append(take_piece(input)));
}

}  // namespace

void replica(ByteView bytes) {
  ByteReader input(bytes);
  Eavesdropper heard;
  sim::Simulation simulation(make_scenario(input.u8() % 2 != 0));
  simulation.world().observers.add(heard);
  const Forger forger(simulation.world().keys);
  for (int left = kMessagesMax; left > 0 && !input.rest().empty(); --left) {
    const std::uint8_t flags = input.u8();
    simulation.run_for(milliseconds(flags >> 4U));
    std::optional<Message> message = draw_message(heard, input);
    if (!message) continue;
    if ((flags & 2U) == 0) std::visit(forger, *message);
    for (const std::uint32_t to : {0U, 2U, 3U}) {
      if ((flags >> to & 1U) == 0)
        simulation.testbed().transmit(
            {kTraitor, ReplicaId{to}, traffic_of(*message), encode(*message)});
    }
  }
  const std::vector<std::string> violations = simulation.finish().violations;
  for (const std::string& violation : violations) std::fprintf(stderr, "%s\n", violation.c_str());
  FNF_INVARIANT(violations.empty());
}

}  // namespace fnf::fuzz
