#include "base/overloaded.h"
#include "protocol/messages/wire.h"
#include "protocol/messages/wire_fields.h"

namespace fnf {
namespace {

std::size_t varint_bytes(std::uint64_t value) {
  return google::protobuf::io::CodedOutputStream::VarintSize64(value);
}

using wire::read_array;
using wire::require;

void write(const Greeting& greeting, pb::Greeting* out) {
  out->set_cluster(Bytes(view(greeting.cluster)));
  for (const auto& [name, value] : greeting.settings) {
    out->add_names(name);
    out->add_values(value);
  }
  if (greeting.protocol_level > 1) out->set_protocol_level(greeting.protocol_level);
}

Greeting read(const pb::Greeting& in) {
  require(in.names_size() == in.values_size());
  require(static_cast<std::size_t>(in.names_size()) <= kItemsPerFrameMax);
  Greeting greeting{read_array<Digest>(in.cluster()), {}, std::max(in.protocol_level(), 1U)};
  for (int i = 0; i < in.names_size(); ++i) {
    greeting.settings.emplace_back(in.names(i), in.values(i));
  }
  return greeting;
}

void write(const Hello& hello, pb::ClientMessage& out) {
  write(hello.greeting, out.mutable_hello()->mutable_greeting());
  out.mutable_hello()->set_instance(Bytes(view(hello.instance)));
}

Bytes encode_submit(const Submit& submit) {
  pb::Submit body;
  body.set_epoch(raw(submit.epoch));
  body.set_broadcast(submit.broadcast);
  std::size_t size = 0;
  for (const SharedBytes& bundle : submit.bundles)
    size += varint_bytes(bundle.size()) + bundle.size();
  Bytes out = wire::begin_with_last_field(pb::ClientMessage::kSubmitFieldNumber, body,
                                          pb::Submit::kBundlesFieldNumber, size);
  for (const SharedBytes& bundle : submit.bundles) ByteWriter(out).sized(bundle.view());
  return out;
}

Submit read(const pb::Submit& in) {
  Submit submit{Epoch{in.epoch()}, in.broadcast(), {}};
  for (ByteReader bundles(in.bundles()); !bundles.finished();) {
    submit.bundles.emplace_back(Bytes(bundles.sized()));
    require(bundles.ok() && submit.bundles.size() <= kItemsPerFrameMax);
  }
  return submit;
}

void write(const StatusQuery& /*query*/, pb::ClientMessage& out) { out.set_status_query(true); }

void write(const ReceiptQuery& query, pb::ClientMessage& out) {
  ByteWriter body(*out.mutable_receipt_query());
  write_place(body, query.place);
}

ReceiptQuery read_receipt_query(ByteView bytes) {
  ByteReader body(bytes);
  const Place place = read_place(body);
  require(body.finished());
  return {place};
}

void write(const KeyChange& change, pb::ClientMessage& out) { out.set_key_change(encode(change)); }

void write(const Reads& reads, pb::ClientMessage& out) {
  ByteWriter body(*out.mutable_reads());
  for (const Read& read : reads.reads) {
    body.varint(read.id).varint(raw(read.bucket)).u8(raw(read.form)).sized(read.requests);
  }
}

Reads read_reads(ByteView bytes) {
  Reads all;
  for (ByteReader body(bytes); !body.finished();) {
    all.reads.push_back({body.varint(), BucketId{static_cast<std::uint32_t>(body.varint())},
                         Read::Form{body.u8()}, Bytes(body.sized())});
    require(body.ok() && all.reads.size() <= kItemsPerFrameMax &&
            all.reads.back().form <= Read::Form::digest);
  }
  return all;
}

void write(const WaitReport& report, pb::ClientMessage& out) {
  ByteWriter body(*out.mutable_wait_report());
  for (const auto& [microseconds, slow] : report.leaders) body.u32(microseconds).u8(slow ? 1 : 0);
}

WaitReport read_wait_report(ByteView bytes) {
  WaitReport report;
  for (ByteReader body(bytes); !body.finished();) {
    report.leaders.push_back({body.u32(), body.u8() != 0});
    require(body.ok() && report.leaders.size() <= kReplicasMax);
  }
  return report;
}

ClientMessage read(const pb::ClientMessage& in) {
  switch (in.body_case()) {
    case pb::ClientMessage::kHello:
      return Hello{read(in.hello().greeting()), read_array<Instance>(in.hello().instance())};
    case pb::ClientMessage::kSubmit:
      return read(in.submit());
    case pb::ClientMessage::kStatusQuery:
      return StatusQuery{};
    case pb::ClientMessage::kReceiptQuery:
      return read_receipt_query(in.receipt_query());
    case pb::ClientMessage::kKeyChange:
      return wire::required(decode_key_change(in.key_change()));
    case pb::ClientMessage::kReads:
      return read_reads(in.reads());
    case pb::ClientMessage::kWaitReport:
      return read_wait_report(in.wait_report());
    case pb::ClientMessage::BODY_NOT_SET:
      break;
  }
  throw wire::Malformed{};
}

void write(const EpochNotice& notice, pb::ServerMessage& out) {
  pb::EpochNotice* body = out.mutable_epoch_notice();
  if (notice.certificate) wire::write(*notice.certificate, body->mutable_certificate());
}

EpochNotice read(const pb::EpochNotice& in) {
  if (!in.has_certificate()) return {};
  return {wire::read(in.certificate())};
}

void write(const Refusal& refusal, pb::ServerMessage& out) { out.set_refusal(refusal.reason); }

void write(const Replies& replies, pb::ServerMessage& out) {
  ByteWriter runs(*out.mutable_replies());
  for (const Run& run : replies.runs) {
    runs.varint(raw(run.expiry)).varint(raw(run.bucket)).varint(run.first).sized(run.results);
  }
}

Replies read_replies(ByteView bytes) {
  Replies replies;
  for (ByteReader runs(bytes); !runs.finished();) {
    replies.runs.push_back({Epoch{runs.varint()},
                            BucketId{static_cast<std::uint32_t>(runs.varint())}, runs.varint(),
                            Bytes(runs.sized())});
    require(runs.ok() && replies.runs.size() <= kItemsPerFrameMax);
  }
  return replies;
}

void write(const ReplicaStatus& status, pb::ServerMessage& out) {
  pb::Status* body = out.mutable_status();
  body->set_epoch(status.epoch);
  body->set_primary(status.primary);
  for (const LeaderStatus& leader : status.leaders) {
    pb::LeaderStatus* added = body->add_leaders();
    added->set_buckets(leader.buckets);
    added->set_quota(leader.quota);
    added->set_benched(leader.benched);
  }
  for (const LeaderSpeed& speed : status.speeds) {
    pb::LeaderSpeed* added = body->add_speeds();
    added->set_wait_microseconds(static_cast<std::uint32_t>(speed.wait.count()));
    added->set_complaint(speed.complaint);
  }
  body->set_led_requests(status.led_requests);
  body->set_executed_requests(status.executed_requests);
  body->set_state_digest(from_hex(status.state_digest).value_or(""));
  body->set_executed_epoch(status.executed_epoch);
  body->set_epoch_change_microseconds(status.epoch_change.count());
  body->set_forgotten(status.forgotten);
  body->set_key_changes(status.key_changes);
  for (const std::string& key : status.clients) body->mutable_clients()->append(key);
  body->set_trouble(status.trouble);
  body->set_version(status.version);
  body->set_versions(versions_tag({status.protocol_level, status.app_version}));
  body->set_offer(versions_tag({status.protocol_level_offered, status.app_version_offered}));
  if (status.transfer) {
    body->mutable_transfer()->set_epoch(status.transfer->epoch);
    body->mutable_transfer()->set_received_bytes(status.transfer->received_bytes);
    body->mutable_transfer()->set_total_bytes(status.transfer->total_bytes);
  }
  for (const auto& [reason, count] : status.rejects) {
    body->add_reject_reasons(reason);
    body->add_reject_counts(count);
  }
}

ReplicaStatus read(const pb::Status& in) {
  require(in.reject_reasons_size() == in.reject_counts_size());
  require(static_cast<std::size_t>(in.reject_reasons_size()) <= kItemsPerFrameMax);
  ReplicaStatus status;
  status.epoch = in.epoch();
  status.primary = in.primary();
  for (const pb::LeaderStatus& leader : in.leaders()) {
    status.leaders.push_back({leader.buckets(), leader.quota(), leader.benched()});
  }
  require(static_cast<std::size_t>(in.speeds_size()) <= kReplicasMax);
  for (const pb::LeaderSpeed& speed : in.speeds()) {
    status.speeds.push_back(
        {std::chrono::microseconds(speed.wait_microseconds()), printable(speed.complaint(), 40)});
  }
  status.led_requests = in.led_requests();
  status.executed_requests = in.executed_requests();
  status.state_digest = to_hex(view(read_array<Digest>(in.state_digest())));
  status.executed_epoch = in.executed_epoch();
  status.epoch_change = std::chrono::microseconds(in.epoch_change_microseconds());
  status.forgotten = in.forgotten();
  status.key_changes = in.key_changes();
  for (ByteReader keys(in.clients()); !keys.finished(); require(keys.ok()))
    status.clients.emplace_back(keys.bytes(sizeof(PublicKey)));
  status.trouble = printable(in.trouble(), 1000);
  constexpr const char* kFirstRelease = "0.1.0";
  status.version = in.version().empty() ? kFirstRelease : printable(in.version(), 40);
  const Versions agreed = read_versions_tag(in.versions()).value_or(Versions{});
  const Versions offered = read_versions_tag(in.offer()).value_or(Versions{});
  status.protocol_level = agreed.level;
  status.app_version = agreed.app;
  status.protocol_level_offered = offered.level;
  status.app_version_offered = offered.app;
  if (in.has_transfer()) {
    status.transfer = {in.transfer().epoch(), in.transfer().received_bytes(),
                       in.transfer().total_bytes()};
  }
  for (int i = 0; i < in.reject_reasons_size(); ++i) {
    status.rejects[printable(in.reject_reasons(i), 40)] = in.reject_counts(i);
  }
  return status;
}

void write(const ReceiptAnswer& answer, pb::ServerMessage& out) {
  ByteWriter body(*out.mutable_receipt_answer());
  write_place(body, answer.place);
  body.bytes(answer.receipt);
}

ReceiptAnswer read_receipt_answer(ByteView bytes) {
  ByteReader body(bytes);
  const Place place = read_place(body);
  require(body.ok());
  return {place, Bytes(body.rest())};
}

Bytes encode_answers(const ReadAnswers& all) {
  std::size_t size = 0;
  for (const ReadAnswer& answer : all.answers)
    size += varint_bytes(answer.id) + 1 + varint_bytes(answer.body.size()) + answer.body.size();
  Bytes out;
  out.reserve(wire::kVarintBytesMax + size);
  wire::begin_field(out, pb::ServerMessage::kReadAnswersFieldNumber, size);
  for (const ReadAnswer& answer : all.answers)
    ByteWriter(out).varint(answer.id).u8(raw(answer.kind)).sized(answer.body);
  return out;
}

ReadAnswers read_answers(ByteView bytes) {
  ReadAnswers all;
  for (ByteReader body(bytes); !body.finished();) {
    all.answers.push_back({body.varint(), ReadAnswer::Kind{body.u8()}, Bytes(body.sized())});
    require(body.ok() && all.answers.size() <= kItemsPerFrameMax &&
            all.answers.back().kind <= ReadAnswer::Kind::too_large);
  }
  return all;
}

ServerMessage read(const pb::ServerMessage& in) {
  switch (in.body_case()) {
    case pb::ServerMessage::kEpochNotice:
      return read(in.epoch_notice());
    case pb::ServerMessage::kRefusal:
      return Refusal{printable(in.refusal())};
    case pb::ServerMessage::kReplies:
      return read_replies(in.replies());
    case pb::ServerMessage::kStatus:
      return read(in.status());
    case pb::ServerMessage::kReceiptAnswer:
      return read_receipt_answer(in.receipt_answer());
    case pb::ServerMessage::kReadAnswers:
      return read_answers(in.read_answers());
    case pb::ServerMessage::BODY_NOT_SET:
      break;
  }
  throw wire::Malformed{};
}

template <class Proto>
constexpr auto encode_as = [](const auto& body) {
  Proto out;
  write(body, out);
  return out.SerializeAsString();
};

}  // namespace

SharedBytes encode(const ClientMessage& message) {
  const auto submit = [](const Submit& body) { return encode_submit(body); };
  return SharedBytes(std::visit(Overloaded{submit, encode_as<pb::ClientMessage>}, message));
}

SharedBytes encode(const ServerMessage& message) {
  const auto answers = [](const ReadAnswers& body) { return encode_answers(body); };
  return SharedBytes(std::visit(Overloaded{answers, encode_as<pb::ServerMessage>}, message));
}

Bytes encode(const Greeting& greeting) {
  pb::Greeting out;
  write(greeting, &out);
  return out.SerializeAsString();
}

std::optional<ClientMessage> decode_client_message(ByteView bytes) {
  // A greeting has a few dozen short settings, so a large one is junk.
  constexpr std::size_t kHelloBytesMax = 64 * kKiB;
  const bool is_hello = ByteReader(bytes).varint() >> 3U == pb::ClientMessage::kHelloFieldNumber;
  if ((is_hello && bytes.size() > kHelloBytesMax) ||
      !wire::is_worth_parsing(bytes, {pb::ClientMessage::kSubmitFieldNumber}))
    return std::nullopt;
  return wire::parse<pb::ClientMessage>(bytes, [](pb::ClientMessage& in) { return read(in); });
}

std::optional<ServerMessage> decode_server_message(ByteView bytes) {
  return wire::parse<pb::ServerMessage>(bytes, [](pb::ServerMessage& in) { return read(in); });
}

std::optional<Greeting> decode_greeting(ByteView bytes) {
  return wire::parse<pb::Greeting>(bytes, [](pb::Greeting& in) { return read(in); });
}

}  // namespace fnf
