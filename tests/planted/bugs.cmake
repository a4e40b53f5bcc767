# plant(FILE OLD NEW): in a copy of src/FILE, NEW replaces OLD, which must be there exactly once.
# @OLD@ in NEW stands for OLD. With no bug switched on, a copy must act as its original does.
# FILE is never a header, since the layers that include it are not built again.

# An abort would take the checkers' findings with it. This way only the replica halts.
plant(base/invariant.cc [[std::abort();]]
      [[if (!planted_bug.empty()) throw std::logic_error(condition); @OLD@]])
plant(base/invariant.cc [[#include <cstdlib>]] "@OLD@\n#include <stdexcept>")

# The keys' threshold comes from the same arithmetic, so it would be wrong too.
plant(protocol/collector.cc [[context_.members.quorum()]]
      [[@OLD@ - (planted("small_quorum") ? 1 : 0)]])
plant(sim/modelled_crypto.cc [[>= threshold_]]
      [[@OLD@ - (planted("small_quorum") ? 1 : 0)]])

plant(protocol/closing/evidence.cc [[if (!change.lock) continue;]]
      [[if (!change.lock || planted("lock_ignored")) continue;]])

# A replica would notice this one by itself, and halt before it could disagree.
plant(protocol/closing/outcome.cc [[if (certificate.phase == Phase::checkpoint) continue;]]
      [[if (certificate.phase == Phase::prepare && planted("prepared_dropped")) continue;
        @OLD@]])
plant(protocol/lane.cc [[totals != totals_]]
      [[@OLD@ && !planted("prepared_dropped")]])

# When the slot's turn comes, execution only counts it off.
plant(execution/sequencer.cc [[later_[epoch].push_back(]]
      [[if (planted("no_barrier")) { due.emplace_back(slot); slot.weight = 0; } @OLD@]])

plant(execution/sequencer.cc [[has_all_under(cuts.front().batch.cut)]]
      [[(planted("cut_not_awaited") || @OLD@)]])

plant(transfer/download.cc [[if (merkle_root_from_path(]]
      [[if (!planted("chunk_unverified") && merkle_root_from_path(]])

plant(protocol/context.cc [[if (durable(record)) return release(]]
      [[const bool early = planted("vote_before_sync") &&
                           std::holds_alternative<Vote>(send.message);
        if (early || durable(record)) return release(]])

# A leader's later batch replaces its first, and gets a vote of its own.
plant(protocol/lane.cc [[const Header* expected =]]
      [[if (planted("second_prepare") && held != nullptr && *held != header) held = nullptr;
        @OLD@]])
plant(protocol/lane.cc [[entry.batch = batch;]]
      [[@OLD@ if (planted("second_prepare")) entry.voted_prepare = false;]])

plant(protocol/lane.cc [[if (left_ || !std::exchange(votes_due_, false))]]
      [[const bool votes_on = planted("vote_after_leaving") && !ending_ && !context_.nonce;
        if ((left_ && !votes_on) || !std::exchange(votes_due_, false))]])

plant(execution/runner.cc [[const std::uint64_t first = session->next;]]
      [[if (planted("no_duplicate_check")) session->next = std::min(session->next, head.first);
        @OLD@]])

plant(protocol/upgrades.cc [[votes.at(members.weak_quorum() - 1)]]
      [[(planted("one_vote_rises") ? votes.front() : @OLD@)]])

plant(execution/runner.cc [[position_.versions().app},]]
      [[planted("newest_version_replays") ? application_.newest_app_version() : @OLD@]])

plant(client/reply_tally.cc [[members_->weak_quorum()]]
      [[@OLD@ - (planted("f_replies") ? 1 : 0)]])

plant(protocol/request_watch.cc [[if (!watched.timed) return std::nullopt;]]
      [[if (!watched.timed || planted("no_request_timer")) return std::nullopt;]])

plant(protocol/schedule/buckets.cc [[= rotation(members, configuration)]]
      [[= planted("no_rotation") ? 0 : rotation(members, configuration)]])
