#include "transfer/download.h"

#include <algorithm>

#include "base/codec.h"
#include "base/planted.h"
#include "transfer/snapshot_image.h"

namespace fnf {

namespace {

constexpr std::uint64_t kWindowChunks = 16;
constexpr std::size_t kAskedPerDonorMax = 3;
constexpr unsigned kTicksToAskAgain = in_ticks(&Timeouts::chunk_retry);
constexpr unsigned kTicksPerChunkMax = in_ticks(&Timeouts::chunk_interval);
constexpr unsigned kTicksToGiveUp = in_ticks(&Timeouts::download_stalled);

}  // namespace

Download::Download(Outbox& outbox, Epoch epoch, const Offer& vouched,
                   std::unique_ptr<StateReplacement> replacement)
    : outbox_(outbox),
      epoch_(epoch),
      vouched_(vouched),
      chunks_(chunk_count(vouched.bytes, outbox.chunk_bytes)),
      replacement_(std::move(replacement)) {
  outbox_.note(EventKind::transfer_begun, epoch_, outbox_.self, vouched_.bytes);
}

void Download::on_offer(ReplicaId from, const Offer& offer) {
  if (offer == vouched_ && !liars_.contains(from)) {
    donors_.try_emplace(from);
  } else {
    donors_.erase(from);
  }
  ask();
}

bool Download::wanted(std::uint64_t index) const {
  return next_ <= index && index < std::min(chunks_, next_ + kWindowChunks) &&
         !ahead_.contains(index);
}

void Download::on_chunk(ReplicaId from, Chunk chunk) {
  const auto donor = donors_.find(from);
  if (donor == donors_.end()) return;
  if (donor->second.asked.erase(chunk.index) > 0) donor->second.silent_ticks = 0;
  if (!wanted(chunk.index)) return ask();

  if (!planted(Bug::chunk_unverified) &&
      merkle_root_from_path(merkle_leaf(chunk.bytes.view()), chunk.index, chunks_, chunk.path) !=
          vouched_.root) {
    outbox_.reject(Reject::bad_chunk);
    outbox_.note(EventKind::donor_lied, epoch_, from);
    liars_.insert(from);
    donors_.erase(donor);
    return ask();
  }
  // With no correct donor left, a trickle must not keep us from a snapshot that has some.
  const bool has_correct_donor = donors_.size() >= outbox_.members.weak_quorum();
  idle_ticks_ -= has_correct_donor ? idle_ticks_ : std::min(idle_ticks_, kTicksPerChunkMax);
  ahead_.emplace(chunk.index, std::move(chunk.bytes));
  for (; ahead_.contains(next_); ++next_) store(ahead_.extract(next_).mapped().view());
  ask();
}

// A correct replica has vouched for the stream, so it is well formed.
void Download::store(ByteView chunk) {
  unfinished_entry_ += chunk;
  std::vector<StateChange> entries;
  ByteView rest = unfinished_entry_;
  for (ByteReader reader(rest); !rest.empty(); rest = reader.rest()) {
    const std::uint64_t key_bytes = reader.varint();
    const std::uint64_t value_bytes = reader.varint();
    const StateChange entry{reader.bytes(key_bytes), reader.bytes(value_bytes)};
    if (!reader.ok()) break;
    entries.push_back(entry);
  }
  replacement_->add(entries);
  unfinished_entry_.erase(0, unfinished_entry_.size() - rest.size());
  received_bytes_ += chunk.size();
}

// A donor with nothing else to do is asked for what another owes, so none can hold up the window.
std::optional<std::uint64_t> Download::next_to_ask(const Donor& donor) const {
  std::optional<std::uint64_t> owed;
  for (std::uint64_t index = next_; index < next_ + kWindowChunks; ++index) {
    if (!wanted(index)) continue;
    const auto owes = [&](const auto& other) { return other.second.asked.contains(index); };
    if (std::none_of(donors_.begin(), donors_.end(), owes)) return index;
    owed = owed.value_or(index);
  }
  return donor.asked.empty() ? owed : std::nullopt;
}

void Download::ask() {
  for (auto& [id, donor] : donors_) {
    while (donor.asked.size() < kAskedPerDonorMax) {
      const std::optional<std::uint64_t> index = next_to_ask(donor);
      if (!index) break;
      donor.asked.insert(*index);
      outbox_.send(id, {epoch_, FetchChunk{*index}});
    }
  }
}

void Download::on_tick() {
  ++idle_ticks_;
  for (auto& [id, donor] : donors_) {
    if (++donor.silent_ticks > kTicksToAskAgain) donor = {};
  }
  ask();
}

bool Download::stuck() const { return donors_.empty() || idle_ticks_ > kTicksToGiveUp; }

}  // namespace fnf
