#include "sim/describe.h"

#include <array>

#include "protocol/messages/wire.h"

namespace fnf::sim {
namespace {

using std::to_string;

std::string short_hex(const Digest& digest) { return to_hex(view(digest).substr(0, 4)); }

std::string words(const Header& header) {
  return describe(header.slot) + " " + short_hex(header.digest);
}

std::string words(Phase phase) {
  constexpr std::array kNames{"prepare", "commit", "checkpoint", "epoch-prepare", "epoch-commit"};
  return kNames.at(raw(phase) - raw(Phase::prepare));
}

std::string bundle_words(const SharedBytes& bytes) {
  const std::optional<BundleView> bundle = parse_bundle(bytes.view());
  if (!bundle) return " [malformed]";
  const BundleHead& head = bundle->head;
  return " [bucket " + to_string(raw(head.session.bucket)) + " from " + to_string(head.first) +
         " count " + to_string(head.count) + " acknowledged " + to_string(head.acknowledged) + "]";
}

std::string words(const Batch& batch) {
  return "batch " + words(batch.header) + " of " + to_string(batch.header.requests);
}

std::string words(const Vote& vote) { return words(vote.phase) + " vote " + words(vote.header); }

std::string words(const Certificate& certificate) {
  return words(certificate.phase) + " certificate " + words(certificate.header);
}

std::string words(const Heartbeat& heartbeat) {
  std::string text = "heartbeat in epoch " + to_string(raw(heartbeat.epoch)) + ", proposed " +
                     to_string(raw(heartbeat.proposed)) + ", committed";
  for (const SlotIndex index : heartbeat.committed) text += " " + to_string(raw(index));
  return text + ", keeps from " + to_string(raw(heartbeat.base)) +
         (heartbeat.nonce ? ", rejoining" : "");
}

std::string words(const FetchCertificates& fetch) {
  return "fetch certificates " + describe(fetch.first) + " to " + to_string(raw(fetch.last));
}

std::string words(const FetchBatch& fetch) { return "fetch batch " + describe(fetch.slot); }
std::string words(const Forward& forward) {
  return (forward.timed ? "timed forward" : "forward") + bundle_words(forward.bundle);
}

std::string words(Epoch epoch) { return "epoch " + to_string(raw(epoch)); }
std::string words(const EpochChangeRequest& request) {
  return "epoch-change request in " + words(request.epoch);
}
std::string words(const Closing& closing) { return "closing of " + words(closing.epoch); }
std::string words(const RisePrepared& prepared) {
  return "upgrade prepared in " + words(prepared.epoch);
}
std::string words(const FetchClosing& fetch) { return "fetch closing of " + words(fetch.epoch); }

std::string words(const EpochChange& change) {
  std::string text = "epoch-change of replica " + to_string(raw(change.sender)) + " in " +
                     words(change.epoch) + " with " + to_string(change.certificates.size()) +
                     " certificates";
  for (const ReplicaId accused : change.accused) text += ", accusing " + to_string(raw(accused));
  return text;
}

std::string words(const FetchEpochChange& fetch) {
  return "fetch " + (fetch.digest ? short_hex(*fetch.digest) : "own") + " epoch-change in " +
         words(fetch.epoch);
}

std::string words(const RoundChange& change) {
  return "round-change to " + to_string(change.round) + " in " + words(change.epoch) +
         (change.lock ? " with lock " + words(change.lock->certificate.header) : "");
}

std::string words(const NewEpoch& proposal) {
  return "new-epoch in " + words(proposal.epoch) + ", round " + to_string(proposal.round) +
         ", value of round " + to_string(proposal.value.round);
}

std::string words(const FetchOffer& /*fetch*/) { return "fetch offer"; }
std::string words(const FetchChunk& fetch) { return "fetch chunk " + to_string(fetch.index); }
std::string words(const Chunk& chunk) { return "chunk " + to_string(chunk.index); }
std::string words(const ResultDigests& /*digests*/) { return "result digests"; }

std::string words(const Offer& offer) {
  if (offer.kind == Offer::Kind::ready) return "offer " + short_hex(offer.root);
  return offer.kind == Offer::Kind::preparing ? "offer to come" : "no offer";
}

std::string words(const StateMessage& message) {
  return std::visit([](const auto& body) { return words(body); }, message.body) + " as of " +
         words(message.epoch);
}

std::string words(const Hello& /*hello*/) { return "hello"; }
std::string words(const KeyChange& change) { return "key change " + std::to_string(change.number); }
std::string words(const StatusQuery& /*query*/) { return "status query"; }
std::string words(const ReceiptQuery& query) {
  return "receipt query for " + describe(query.place.slot);
}

std::string words(const Submit& submit) {
  std::string text = submit.broadcast ? "broadcast" : "submit";
  for (const SharedBytes& bundle : submit.bundles) text += bundle_words(bundle);
  return text;
}

std::string words(const EpochNotice& notice) { return "notice of " + words(notice.epoch()); }
std::string words(const Refusal& refusal) { return "refusal: " + printable(refusal.reason); }
std::string words(const ReplicaStatus& /*status*/) { return "status"; }
std::string words(const WaitReport& /*report*/) { return "wait report"; }
std::string words(const Reads& all) { return std::to_string(all.reads.size()) + " reads"; }

std::string words(const ReadAnswers& all) {
  return "answers to " + std::to_string(all.answers.size()) + " reads";
}

std::string words(const ReceiptAnswer& answer) {
  return "receipt of " + describe(answer.place.slot);
}

std::string words(const Replies& replies) {
  std::string text = "replies";
  for (const Run& run : replies.runs) {
    text += " [bucket " + to_string(raw(run.bucket)) + " from " + to_string(run.first) + "]";
  }
  return text;
}

template <class Variant>
std::string decoded_words(const std::optional<Variant>& message) {
  if (!message) return "malformed frame";
  return std::visit([](const auto& body) { return words(body); }, *message);
}

}  // namespace

std::string describe(ReplicaId replica) { return describe(Endpoint::of(replica)); }

std::string describe(Endpoint endpoint) {
  return (endpoint.client ? "client " : "replica ") + to_string(endpoint.index);
}

std::string describe(const Slot& slot) {
  return to_string(raw(slot.epoch)) + "/" + to_string(raw(slot.leader)) + "/" +
         to_string(raw(slot.index));
}

std::string describe(const Event& event) {
  const std::string text = std::string(name(event.kind)) + " " + describe(event.slot);
  return event.digest == Digest{} ? text : text + " " + short_hex(event.digest);
}

std::string describe(const Message& message) {
  return std::visit([](const auto& body) { return words(body); }, message);
}

std::string describe_frame(Endpoint from, Endpoint to, ByteView frame) {
  if (from.client) return decoded_words(decode_client_message(frame));
  if (to.client) return decoded_words(decode_server_message(frame));
  return decoded_words(decode_message(frame));
}

}  // namespace fnf::sim
