#include "protocol/replica.h"

namespace fnf {
namespace {

constexpr std::size_t kSignatureBytesMax = 32 * kKiB;

}  // namespace

Replica::Replica(const Membership& members, ReplicaId self, Instant now)
    : context_(members, self, now),
      lanes_(context_, peers_, first_configuration(members)),
      leader_(context_, lanes_.lane(self)) {}

Duration Replica::tick_interval(const Membership& members) {
  return members.progress_timeout() / 20;
}

void Replica::step(Instant now, Input input) {
  context_.now = now;
  std::visit([this](auto& body) { on(body); }, input);
}

Effects Replica::take_effects() {
  for (Message& message : context_.take_own_messages()) {
    Received own{context_.self, std::move(message), {}};
    on(own);
  }
  for (const Commit& commit : lanes_.advance()) {
    if (commit.batch->header.slot.leader == context_.self) {
      leader_.on_committed(*commit.batch);
      led_requests_ += commit.batch->header.requests;
    }
    backlog_.add(commit);
  }
  leader_.propose(backlog_.high());
  lanes_.lane(context_.self).vote();
  return std::exchange(context_.out, {});
}

Lane* Replica::find_lane(const Slot& slot) {
  if (context_.members.contains(slot.leader)) return &lanes_.lane(slot.leader);
  context_.reject(Reject::malformed);
  return nullptr;
}

void Replica::on(Received& received) {
  peers_.heard(received.from);
  const Epoch epoch = epoch_of(received.message);
  if (epoch < configuration().epoch) return context_.reject(Reject::stale_epoch);
  if (epoch > configuration().epoch) return context_.reject(Reject::future_epoch);
  std::visit([&](auto& body) { receive(received.from, body, received.hold); }, received.message);
}

void Replica::receive(ReplicaId from, Batch& batch, Hold& hold) {
  Lane* lane = find_lane(batch.header.slot);
  if (lane == nullptr || !lane->admit(from, batch)) return;
  context_.out.verifier_jobs.emplace_back(CheckBatch{from, std::move(batch), std::move(hold)});
}

void Replica::receive(ReplicaId from, Vote& vote, Hold& /*hold*/) {
  if (vote.share.size() > kSignatureBytesMax) return context_.reject(Reject::malformed);
  if (vote.header.slot.leader != context_.self) return context_.reject(Reject::unexpected_vote);
  leader_.on_vote(from, std::move(vote));
}

void Replica::receive(ReplicaId from, Certificate& certificate, Hold& /*hold*/) {
  if (certificate.signature.size() > kSignatureBytesMax) return context_.reject(Reject::malformed);
  const Lane* lane = find_lane(certificate.header.slot);
  if (lane == nullptr || !lane->wants(certificate.phase, certificate.header.slot.index)) return;
  if (!checks_.start(from)) return;
  context_.out.certifier_jobs.emplace_back(
      CheckCertificate{from, std::move(certificate), context_.suspects(from)});
}

void Replica::receive(ReplicaId from, Progress& progress, Hold& /*hold*/) {
  peers_.on_progress(from, std::move(progress));
}

void Replica::receive(ReplicaId from, FetchCertificates& fetch, Hold& /*hold*/) {
  if (const Lane* lane = find_lane(fetch.first)) donor_.serve(from, *lane, fetch);
}

void Replica::receive(ReplicaId from, FetchBatch& fetch, Hold& /*hold*/) {
  if (const Lane* lane = find_lane(fetch.slot)) donor_.serve(from, *lane, fetch);
}

void Replica::receive(ReplicaId /*from*/, Forward& forward, Hold& hold) {
  context_.out.verifier_jobs.emplace_back(
      CheckBundles{{std::move(forward.bundle)}, forward.epoch, false, std::move(hold)});
}

void Replica::on(Submitted& submitted) {
  const ReplicaId owner = configuration().owner(submitted.bundle->bucket);
  if (owner == context_.self) {
    leader_.add(submitted.bundle, std::move(submitted.hold));
  } else if (submitted.broadcast) {
    context_.send(owner, Forward{configuration().epoch, submitted.bundle->bytes});
  } else {
    context_.reject(Reject::wrong_leader);
  }
}

void Replica::on(BatchChecked& checked) {
  lanes_.lane(checked.slot.leader).on_batch_checked(checked);
}

void Replica::on(ShareSigned& share) {
  const ReplicaId collector = share.vote.header.slot.leader;
  context_.send_after(share.after, {collector, std::move(share.vote)});
}

void Replica::on(SharesCombined& combined) { leader_.on_combined(combined); }

void Replica::on(CertificateChecked& checked) {
  checks_.finish(checked.from);
  if (!checked.certificate) return context_.suspect(checked.from, Reject::bad_certificate);
  lanes_.lane((*checked.certificate)->header.slot.leader).on_certificate(*checked.certificate);
}

void Replica::on(Rejected& rejected) { context_.reject(rejected.reason); }
void Replica::on(Synced& synced) { context_.on_synced(synced.record); }
void Replica::on(Executed& executed) { backlog_.on_executed(executed); }

void Replica::on(Tick& /*tick*/) {
  context_.sync();
  checks_.on_tick();
  donor_.on_tick();
  lanes_.on_tick();
  leader_.on_tick();
  if (++ticks_ % kTicksPerHeartbeat == 0) {
    context_.broadcast(Progress{configuration().epoch, leader_.announced(), lanes_.committed()});
  }
}

}  // namespace fnf
