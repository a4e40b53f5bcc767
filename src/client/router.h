#pragma once

#include <deque>
#include <map>
#include <set>

#include "client/lane_choice.h"
#include "client/reader.h"
#include "client/stalls.h"
#include "client/stream.h"

namespace fnf {

// Decides how each of a client's calls travels: in which bucket's Stream, or as an unordered read.
//
// Calls that must take effect in the order submitted form a queue. In partitioned order each bucket
// has one, and in total order each value of CallOptions::stream. A Stream keeps its calls in order,
// but nothing orders them against another Stream or a read. So a queue changes its way only when
// none of its calls is under way, and its new calls are held here until then (rules Q4 and T5).
class Router {
 public:
  // `session` has the client's key and instance.
  Router(const Membership& members, const Application& application, const ClusterView& view,
         const SessionId& session, Completions& completions);

  std::map<BucketId, Stream> streams;
  Reader reader;
  LaneChoice lanes;

  void submit(Call&& call);
  // The bucket in whose queue the call belongs, if the application names one. Thread-safe.
  [[nodiscard]] std::optional<BucketId> home_of(const Call& call, std::uint32_t app_version) const;
  [[nodiscard]] Stalls stalls() const;
  // Passes on the held calls that need wait no longer. While the client is not `ready`, it cannot
  // tell which way is right, so all new calls are held.
  void advance(Instant now, bool ready);
  // Routes all calls that have no number yet again, for a new version of the application (rule N6).
  void route_again();

  // Ends the calls whose deadline is not after `now`. `cause` is asked only if there may be any.
  void expire(Instant now, const std::function<std::string()>& cause);
  // Ends those calls of `caller` that have no number yet.
  void withdraw(std::uint64_t caller);

 private:
  struct Queue {
    Stream* stream = nullptr;  // Where its latest ordered call went.
    // The tickets of that call, and of its latest write in that stream.
    std::uint64_t last_call = 0;
    std::uint64_t last_write = 0;
    bool reading = false;  // Whether it has strict reads under way.
    std::deque<Call> held;

    [[nodiscard]] bool has_open(std::uint64_t ticket) const {
      return stream != nullptr && stream->has_open(ticket);
    }
  };

  void route(Call&& call);
  void hold(BucketId home, Call call, bool first = false);
  // These two return whether they have taken the call.
  bool try_to_read(BucketId home, Call& call);
  bool try_to_order(BucketId home, Call& call);
  void release(BucketId home);
  bool read_together(BucketId home);
  void take_back_reads();
  template <class Predicate>
  void end_held_if(Predicate unwanted, const std::string& error);

  const Membership& members_;
  const Application& application_;
  const ClusterView& view_;
  const SessionId session_;
  Completions& completions_;

  // By home bucket, which is where the queue's calls go unless they go to the primary.
  std::vector<Queue> queues_;
  std::set<BucketId> holding_;              // The queues that hold calls.
  Instant next_deadline_ = Instant::max();  // No held call has an earlier deadline.
  std::uint64_t submitted_ = 0;
  bool ready_ = false;
  bool reads_ = false;                      // Whether the cluster answers unordered reads.
  std::optional<BucketId> primary_bucket_;  // Set while all ordered calls should go there.
  // While it is set, the number and the size of the ordered calls that are under way.
  std::size_t open_calls_ = 0;
  std::size_t open_bytes_ = 0;
  Instant now_;
};

}  // namespace fnf
