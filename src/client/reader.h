#pragma once

#include <deque>
#include <map>
#include <optional>

#include "client/call.h"
#include "client/cluster_view.h"

namespace fnf {

// Asks the replicas for unordered reads, and accepts an answer once a quorum has given it (rules Q4
// and Q5). It never repeats a read that fails. It gives the calls back instead, to be ordered.
class Reader {
 public:
  // Calls that the replicas answer together, from one state.
  struct Group {
    BucketId bucket{};
    std::vector<Call> calls;
  };

  Reader(const Membership& members, const ClusterView& view, ReplicaId first_source)
      : members_(members), view_(view), source_(first_source) {}

  void submit(Group group);
  // Appends the reads that are due to `reads`, by replica.
  void ask(Instant now, std::map<ReplicaId, std::vector<Read>>& reads);
  void on_answer(Instant now, ReplicaId from, ReadAnswer answer, Completions& completions);

  // Gives up on the reads that have waited too long, or that have a call whose deadline has passed.
  void expire(Instant now);
  // Gives up on the reads of one caller (see Withdrawal).
  void withdraw(std::uint64_t caller);
  // Returns the groups that have ended. Their calls were either all completed, and so have no
  // callback any more, or must all be ordered.
  std::vector<Group> take_ended() { return std::exchange(ended_, {}); }

 private:
  // With this many small answers on their way, a replica's send queue cannot overflow.
  static constexpr std::size_t kSmallReadsMax = 512;

  struct Query {
    Group group;
    Instant deadline = Instant::max();  // The earliest of its calls', or the end of the wait.
    std::size_t large_bytes = 0;        // The size that we expect, if the answer is not small.
  };

  struct Asked {
    Query query;
    Instant time;
    ReplicaId source{};         // The replica that sends a large answer in full.
    std::vector<bool> awaited;  // By replica.
    std::uint32_t unanswered = 0;
    std::uint32_t answered = 0;
    // The different answers, or their digests if they are large, and how many replicas gave each.
    std::vector<std::pair<Bytes, std::uint32_t>> versions;
    std::optional<std::size_t> source_version;
    Bytes large_answer;
    std::vector<std::uint64_t> sizes;  // From the replicas that found the answer too large.
  };
  using AskedAt = std::map<std::uint64_t, Asked>::iterator;

  [[nodiscard]] std::size_t large_window() const;
  void ask(Instant now, Query query, std::map<ReplicaId, std::vector<Read>>& reads);
  void count(Asked& asked, ReplicaId from, ReadAnswer answer) const;
  [[nodiscard]] bool hopeless(const Asked& asked) const;
  Query remove(AskedAt at);
  void pass_over(ReplicaId source);
  void give_up(AskedAt at);
  template <class Predicate>
  void give_up_if(Predicate unwanted);

  const Membership& members_;
  const ClusterView& view_;
  ReplicaId source_;
  // Small reads have a queue and a window of their own, so that they pass large ones.
  std::deque<Query> small_;
  std::deque<Query> large_;
  std::map<std::uint64_t, Asked> asked_;
  std::size_t small_asked_ = 0;
  std::size_t large_bytes_asked_ = 0;
  std::uint64_t last_id_ = 0;
  Duration round_trip_ = Duration::max();   // The shortest so far. A read is small at first.
  Instant next_deadline_ = Instant::max();  // No read has an earlier deadline.
  std::vector<Group> ended_;
};

}  // namespace fnf
