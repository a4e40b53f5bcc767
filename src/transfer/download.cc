#include "transfer/download.h"

#include <algorithm>

#include "base/codec.h"
#include "base/planted.h"
#include "transfer/snapshot_image.h"

namespace fnf {

namespace {

constexpr std::uint64_t kWindowChunks = 16;
constexpr std::size_t kAskedPerSourceMax = 3;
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
  if (offer == vouched_ && !faulty_.contains(from)) {
    sources_.try_emplace(from);
  } else {
    sources_.erase(from);
  }
  ask();
}

bool Download::wanted(std::uint64_t index) const {
  return next_ <= index && index < std::min(chunks_, next_ + kWindowChunks) &&
         !ahead_.contains(index);
}

void Download::on_chunk(ReplicaId from, Chunk chunk) {
  const auto source = sources_.find(from);
  if (source == sources_.end()) return;
  if (source->second.asked.erase(chunk.index) > 0) source->second.silent_ticks = 0;
  if (!wanted(chunk.index)) return ask();

  if (!planted(Bug::chunk_unverified) &&
      merkle_root_from_path(merkle_leaf(chunk.bytes.view()), chunk.index, chunks_, chunk.path) !=
          vouched_.root) {
    outbox_.reject(Reject::bad_chunk);
    outbox_.note(EventKind::donor_lied, epoch_, from);
    faulty_.insert(from);
    sources_.erase(source);
    return ask();
  }
  // Among f+1 sources one is correct, so any chunk counts as progress. With fewer, all may be
  // faulty, and each chunk buys only a little time. Otherwise a trickle could keep us from moving
  // to a snapshot that correct peers hold.
  const bool has_correct_source = sources_.size() >= outbox_.members.weak_quorum();
  idle_ticks_ -= has_correct_source ? idle_ticks_ : std::min(idle_ticks_, kTicksPerChunkMax);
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

// Prefers a chunk that nobody has been asked for. An idle source is also asked for a chunk that
// another source has yet to send, so that a slow source cannot hold up the download.
std::optional<std::uint64_t> Download::next_to_ask(const Source& source) const {
  std::optional<std::uint64_t> pending_elsewhere;
  for (std::uint64_t index = next_; index < next_ + kWindowChunks; ++index) {
    if (!wanted(index)) continue;
    const auto was_asked = [&](const auto& other) { return other.second.asked.contains(index); };
    if (std::none_of(sources_.begin(), sources_.end(), was_asked)) return index;
    pending_elsewhere = pending_elsewhere.value_or(index);
  }
  return source.asked.empty() ? pending_elsewhere : std::nullopt;
}

void Download::ask() {
  for (auto& [id, source] : sources_) {
    while (source.asked.size() < kAskedPerSourceMax) {
      const std::optional<std::uint64_t> index = next_to_ask(source);
      if (!index) break;
      source.asked.insert(*index);
      outbox_.send(id, {epoch_, FetchChunk{*index}});
    }
  }
}

void Download::on_tick() {
  ++idle_ticks_;
  for (auto& [id, source] : sources_) {
    if (++source.silent_ticks > kTicksToAskAgain) source = {};
  }
  ask();
}

bool Download::stuck() const { return sources_.empty() || idle_ticks_ > kTicksToGiveUp; }

}  // namespace fnf
