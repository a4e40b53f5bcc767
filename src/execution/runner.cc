#include "execution/runner.h"

#include <algorithm>
#include <limits>
#include <new>

#include "base/invariant.h"
#include "base/planted.h"
#include "fnf/error.h"
#include "protocol/messages/routing.h"

namespace fnf {
namespace {

// These limits, and the error texts below, affect the results that replicas compare (rule X7).
// Changing any of them therefore needs a new protocol level.
constexpr std::size_t kErrorBytesMax = 1000;
// A run's writes stay in memory until the run ends, and a small request can write a lot.
constexpr std::size_t kRunWrittenBytesMax = 32 * kMiB;

// Answers requests whose stored replies were dropped before the client received them (rule X8). The
// client gives up on such requests, and sends their numbers again marked as withdrawn. Only then
// can a replica give a truthful answer, which lets the client move on. Each request gets a run of
// its own, so that replicas which saw different bundles still send identical runs.
void answer_withdrawn(const BundleView& bundle, const Session& session, std::vector<Run>& runs) {
  ByteReader requests(bundle.requests);
  const std::uint64_t end = std::min(bundle.head.end(), session.stored_from);
  for (std::uint64_t number = bundle.head.first; number < end && !next_request(requests);
       ++number) {
    ResultsWriter results;
    results.add(ResultKind::withdrawn, {});
    runs.push_back(
        {session.id.expiry, session.id.bucket, number, std::move(results).finish(false)});
  }
}

}  // namespace

Runner::Runner(const Membership& members, const Application& application, StateStore& store,
               Position& position, std::vector<ReplicaId> lanes, Limits limits)
    : members_(members),
      application_(application),
      position_(position),
      lanes_(std::move(lanes)),
      limits_(limits),
      transaction_(store, 2 * limits.buffered_bytes),
      buffered_(members.buckets()),
      sessions_(members.settings, transaction_) {}

void Runner::execute(const Batch& batch) {
  const Slot& slot = batch.header.slot;
  repeated_.clear();
  repeated_bytes_ = 0;
  budgets_.clear();
  slot_work_ = 0;
  // Budgets are not stored, so a restart must not resume in the middle of a slot that has them.
  // They bound what the slot can write.
  const bool whole = position_.versions().budgets_execution();
  ByteReader bundles(batch.bundles.view());
  for (std::uint64_t position = 0; !bundles.finished(); ++position) {
    const std::optional<BundleView> bundle = parse_bundle(bundles.sized());
    FNF_INVARIANT(bundle.has_value());
    if (position < position_.bundles_executed(slot.leader)) continue;
    buffered_.at(raw(bundle->head.session.bucket)) = true;
    execute(*bundle, batch.header, position);
    position_.finish_bundle(slot.leader);
    if (!whole && transaction_.bytes() > limits_.buffered_bytes) flush();
  }
  position_.finish_slot(slot);
  if (whole && transaction_.bytes() > limits_.buffered_bytes) flush();
}

void Runner::flush() {
  position_.commit(transaction_, lanes_);
  buffered_.assign(buffered_.size(), false);
}

// Executes the requests of a bundle that are next in their session, and answers those that were
// executed before. Ignores a bundle whose session has expired or cannot be opened (rules X2 to X5).
void Runner::execute(const BundleView& bundle, const Header& header, std::uint64_t position) {
  const BundleHead& head = bundle.head;
  const Epoch epoch = header.slot.epoch;
  const Epoch expiry = head.session.expiry;
  if (expiry < epoch || expiry > epoch + members_.settings.session_epochs) return;
  std::optional<Session> session = sessions_.find(head.session);
  if (!session && head.first == 0) session = sessions_.open(head.session);
  if (!session) return;

  const bool trimmed = sessions_.acknowledge(*session, head.acknowledged);
  if (planted(Bug::no_duplicate_check)) session->next = std::min(session->next, head.first);
  const std::uint64_t first = session->next;
  if (head.first < first) repeat(bundle, *session);
  SlotBudget& budget = budgets_[head.session.client];
  const bool held_back = session->stored_bytes >= members_.settings.session_reply_bytes_max ||
                         budget.overdrawn() || slot_work_ >= SlotBudget::kAllKeysBytesMax;
  if (first < head.first || first >= head.end() || held_back) {
    if (trimmed) sessions_.save(*session, position_.versions(), epoch);
    return;
  }

  budget.add(bundle);
  Bytes results = run(bundle, {header.slot, position}, *session, budget);
  sessions_.save(*session, position_.versions(), epoch);
  // The batch's digest and the bundle's position identify the requests, so they need not be hashed
  // again.
  Bytes where;
  ByteWriter(where).bytes(view(header.digest)).u64(position).u64(first);
  if (position_.versions().digests_cover_writes()) ByteWriter(where).u64(writes_.value());
  position_.extend_digest(transaction_, head.session.bucket, where, results);
  std::vector<Run> runs;
  runs.push_back({head.session.expiry, head.session.bucket, first, std::move(results)});
  reply(head.session, std::move(runs));
}

// Executes requests from the session's next number on, and returns their encoded results. It stops
// early if the session has stored too many replies (rule X4), the run has written too much, or its
// client key has used up its budget (rule X9).
Bytes Runner::run(const BundleView& bundle, const Place& place, Session& session,
                  SlotBudget& budget) {
  writes_ = {};
  PartitionState state(transaction_, partition_of(session.id.bucket),
                       position_.versions().digests_cover_writes() ? &writes_ : nullptr);
  ByteReader requests(bundle.requests);
  for (std::uint64_t number = bundle.head.first; number < session.next; ++number) {
    next_request(requests);
  }
  ResultsWriter results(place);
  std::uint32_t count = 0;
  std::uint32_t called = 0;
  bool held_back = false;
  for (; session.next + count < bundle.head.end() && !held_back; ++count) {
    const std::size_t before = results.size();
    if (const std::optional<ByteView> request = next_request(requests)) {
      ++called;
      call(*request, session.id, state, results);
    } else {
      results.add(ResultKind::withdrawn, {});
    }
    if (position_.versions().budgets_execution()) {
      const std::size_t work = state.take_work() + results.size() - before;
      budget.spend(work);
      slot_work_ += work;
    }
    held_back =
        budget.used_up() ||
        session.stored_bytes + results.size() >= members_.settings.session_reply_bytes_max ||
        state.written_bytes() >= kRunWrittenBytesMax;
  }
  position_.count_requests(place.slot.leader, called);
  Bytes bytes = std::move(results).finish(held_back);
  sessions_.record(session, count, bytes);
  return bytes;
}

// Throws if the application's current version routes the request to another bucket, because in this
// bucket it would read and change the wrong state (rule N6).
void Runner::require_bucket(ByteView request, const SessionId& session) const {
  const std::uint32_t version = position_.versions().app;
  if (version == 1 || bucket_of(members_, application_, request, session.client, session.bucket,
                                version) == session.bucket) {
    return;
  }
  throw Error("the request was routed for an earlier version of the application than " +
              std::to_string(version) + "; submit it again, from a client that has that version");
}

void Runner::call(ByteView request, const SessionId& session, PartitionState& state,
                  ResultsWriter& results) {
  transaction_.mark();
  std::string error;
  try {
    require_bucket(request, session);
    const std::uint32_t version = planted(Bug::newest_version_replays)
                                      ? application_.newest_app_version()
                                      : position_.versions().app;
    const std::string reply = application_.execute(
        {request, view(session.client), members_.settings.reply_bytes_max, version}, state);
    state.rethrow_store_failure();
    if (reply.size() <= members_.settings.reply_bytes_max) {
      writes_.keep();
      return results.add(ResultKind::executed, reply);
    }
    error = "the reply has " + std::to_string(reply.size()) + " bytes, and reply_bytes_max is " +
            std::to_string(members_.settings.reply_bytes_max);
  } catch (const std::bad_alloc&) {
    throw;  // This must not become a result, because other replicas may have enough memory.
  } catch (const std::exception& thrown) {
    error = ByteView(thrown.what()).substr(0, kErrorBytesMax);
  } catch (...) {
    error = "the application threw an exception of unknown type";
  }
  state.rethrow_store_failure();
  transaction_.rollback();
  writes_.undo();
  results.add(ResultKind::failed, error);
}

// Answers a duplicate bundle from the stored replies. A small duplicate can ask for large replies,
// so the duplicates of one batch share a budget. A client that gets no answer asks again by
// broadcast.
void Runner::repeat(const BundleView& bundle, const Session& session) {
  const BundleHead& head = bundle.head;
  if (repeated_bytes_ > kRepeatedBytesMax || !repeated_.emplace(head.session, head.first).second)
    return;
  std::vector<Run> runs = sessions_.recall(head.session, head.first, head.end());
  if (position_.versions().bounds_replies_by_key()) answer_withdrawn(bundle, session, runs);
  for (const Run& run : runs) repeated_bytes_ += run.results.size() + sizeof(Run);
  reply(head.session, std::move(runs));
}

void Runner::recall(const SessionId& session, std::uint64_t first) {
  reply(session, sessions_.recall(session, first, std::numeric_limits<std::uint64_t>::max()));
}

AnsweredRead Runner::read(const PublicKey& client, const Read& read) {
  if (!position_.versions().has_unordered_reads()) return {{read.id}};
  PartitionState state(transaction_, partition_of(read.bucket));
  return run_read(members_, application_, position_.versions().app, client, read, state);
}

void Runner::reply(const SessionId& session, std::vector<Run> runs) {
  for (Run& run : runs) {
    // Replies are stored, so a client that misses one here gets it when it asks again.
    if (reply_bytes_ > limits_.reply_bytes) return;
    reply_bytes_ += run.results.size() + sizeof(Run);
    replies_[{session.client, session.instance}].push_back(std::move(run));
  }
}

void Runner::move_replies_to(ReplyQueues& all) {
  all.merge(replies_);
  for (auto& [recipient, runs] : std::exchange(replies_, {})) {
    std::ranges::move(runs, std::back_inserter(all[recipient]));
  }
  reply_bytes_ = 0;
}

}  // namespace fnf
