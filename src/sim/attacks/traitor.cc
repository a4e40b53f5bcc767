#include "sim/attacks/traitor.h"

#include <algorithm>

#include "protocol/messages/wire.h"

namespace fnf::sim {

Attack::Attack(Traitor& traitor) : traitor_(traitor), plot_(traitor.plot) {}

void Traitor::on_send(ReplicaId to, Traffic traffic, SharedBytes frame) {
  if (plot.is_faulty(to)) return hands.send(to, traffic, std::move(frame));
  std::optional<Message> message = decode_message(frame.view());
  if (!message) return;
  const auto lets_out = [&](const auto& attack) { return attack->on_send(to, *message); };
  if (std::ranges::all_of(attacks, lets_out)) send(to, *message);
}

bool Traitor::on_receive(ReplicaId from, ByteView frame) {
  const std::optional<Message> message =
      plot.is_faulty(from) ? std::nullopt : decode_message(frame);
  return !message || std::ranges::all_of(attacks, [&](const auto& attack) {
    return attack->on_receive(from, *message);
  });
}

bool Traitor::on_client_frame(ByteView frame) {
  const std::optional<ClientMessage> message = decode_client_message(frame);
  const Submit* submit = message ? std::get_if<Submit>(&*message) : nullptr;
  if (submit == nullptr || submit->bundles.empty()) return true;
  plot.overheard = submit->bundles.front();
  return std::ranges::all_of(attacks,
                             [&](const auto& attack) { return attack->on_submit(*submit); });
}

SharedBytes Traitor::on_answer(SharedBytes frame) {
  std::optional<ServerMessage> message = decode_server_message(frame.view());
  auto* answer = message ? std::get_if<ReceiptAnswer>(&*message) : nullptr;
  if (answer != nullptr && !answer->receipt.empty()) {
    answer->receipt[answer->receipt.size() / 2] ^= 1;
    return encode(*message);
  }
  if (auto* all = message ? std::get_if<ReadAnswers>(&*message) : nullptr) {
    for (const auto& attack : attacks) attack->on_read_answers(*all);
    return encode(*message);
  }
  auto* replies = message ? std::get_if<Replies>(&*message) : nullptr;
  if (replies == nullptr) return frame;
  for (const auto& attack : attacks) attack->on_reply(*replies);
  return encode(*message);
}

void Traitor::on_event(const Event& event) {
  for (const auto& attack : attacks) attack->on_event(event);
}

void Traitor::on_tick() {
  while (!later_.empty() && later_.begin()->first <= hands.now())
    later_.extract(later_.begin()).mapped()();
  for (const auto& attack : attacks) attack->on_tick();
}

void Traitor::send(ReplicaId to, const Message& message) {
  hands.send(to, traffic_of(message), encode(message));
}

void Traitor::feed(ReplicaId from, const Message& message) { hands.feed(from, encode(message)); }

std::optional<BucketId> Traitor::bucket_of(ReplicaId leader) const {
  const std::vector<ReplicaId>& owners = configuration.owners;
  const auto found = std::find(owners.begin(), owners.end(), leader);
  if (found == owners.end()) return std::nullopt;
  return BucketId{static_cast<std::uint32_t>(found - owners.begin())};
}

}  // namespace fnf::sim
