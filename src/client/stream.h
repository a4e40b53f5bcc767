#pragma once

#include <deque>
#include <string>
#include <vector>

#include "client/call.h"
#include "client/reply_tally.h"
#include "protocol/messages/client_messages.h"
#include "protocol/messages/weight.h"

namespace fnf {

// One client's requests to one bucket. The stream numbers them, packs them into bundles (signed
// groups of requests), keeps the bundles for retries, and delivers the results in order.
class Stream {
 public:
  struct Sent {
    std::uint64_t first = 0;
    std::uint64_t end = 0;
    SharedBytes bundle;
    Instant time;

    [[nodiscard]] std::size_t weight() const { return weight_of(bundle.size(), end - first); }
  };

  struct Waits {
    Duration since_last;  // Since the last answer, or since the stream began to wait.
    Duration since_sent;
    std::size_t weight = 0;  // Of the requests that were answered.
  };

  // The session's expiry is set when the first bundle is made.
  Stream(const Membership& members, const SessionId& session)
      : members_(members), session_(session), tally_(members) {}

  [[nodiscard]] BucketId bucket() const { return session_.bucket; }

  // Returns the call's ticket.
  std::uint64_t submit(Call&& call);
  // Whether the call with this ticket, or an earlier one, might still execute. That includes a call
  // that has ended as unknown.
  [[nodiscard]] bool has_open(std::uint64_t ticket) const {
    return !calls_.empty() && calls_.front().ticket <= ticket;
  }
  [[nodiscard]] std::size_t open_calls() const { return calls_.size(); }
  // The size of those calls' requests, roughly.
  [[nodiscard]] std::size_t open_bytes() const;
  // Moves the calls that have never been sent to the end of `calls`.
  void take_unsent(std::vector<Call>& calls);

  // Asks the replicas to drop the replies that they store for this stream, if those are large
  // enough to be worth a request (rule C9).
  void release();
  [[nodiscard]] bool releasing() const { return releasing_ && !calls_.empty(); }

  // Appends the bodies of the bundles that are due. Once they are signed, each must come back
  // through on_signed(), in order.
  void make_bodies(Instant now, Epoch epoch, std::vector<Bytes>& bodies);
  void on_signed(SharedBytes bundle);
  // The bundles that are not wholly answered, oldest first.
  [[nodiscard]] const std::deque<Sent>& unanswered() const { return sent_; }

  // Counts a run of replies. If that completes any call, it returns how long the stream waited.
  std::optional<Waits> on_run(Instant now, ReplicaId from, Run run, Completions& completions);

  // Gives up on the unanswered calls, if the session has expired by `epoch`.
  void on_epoch(Epoch epoch, Completions& completions);

  // Counts a timeout if there has been no answer for `retry_timeout`, and returns how many there
  // have been in a row; otherwise 0. Call make_bodies() before repeating anything.
  unsigned check_timeout(Instant now, Duration retry_timeout);

  // Whether the stream has timed out, and has had no answer since.
  [[nodiscard]] bool stalled() const { return timeouts_ > 0 && numbered_ > 0; }

  // Ends the calls whose deadline is not after `now`.
  void expire(Instant now, const std::string& cause, Completions& completions);
  // Ends those calls of `caller` that have never been sent.
  void withdraw(std::uint64_t caller, Completions& completions);
  [[nodiscard]] Instant next_deadline() const { return next_deadline_; }

 private:
  // While this many bundles are unanswered, only a large one follows. Requests that wait meanwhile
  // share a bundle and a signature.
  static constexpr std::size_t kPartialBundlesMax = 2;
  static constexpr std::size_t kBundleBytesMax = 256 * kKiB;

  [[nodiscard]] std::uint64_t bundled_end() const;
  [[nodiscard]] std::size_t bundle_bytes_max() const;
  [[nodiscard]] std::size_t sendable() const;
  [[nodiscard]] bool bundle_due() const;
  void renew_session(Epoch epoch);
  Bytes make_body(Instant now);
  void deliver(ByteView results, Completions& completions);

  const Membership& members_;
  SessionId session_;
  bool draining_ = false;  // The session is old, and takes no more calls.

  // First come the calls that have a number, which replicas may have seen. Then come the calls that
  // have never been sent.
  std::deque<Call> calls_;
  std::uint64_t tickets_ = 0;
  std::size_t numbered_ = 0;
  std::size_t unsent_bytes_ = 0;
  std::uint64_t answered_ = 0;  // The first call's number.

  // The size of the replies that came after the last bundle was sent.
  std::size_t unacknowledged_bytes_ = 0;
  bool releasing_ = false;

  std::deque<Sent> sent_;   // Clearing this makes the stream bundle the numbered calls again.
  bool withdrawn_ = false;  // Whether a sent bundle may hold a request whose deadline has passed.
  std::size_t unsigned_ = 0;
  ReplyTally tally_;

  Instant waiting_since_;
  Instant timed_out_;
  unsigned timeouts_ = 0;
  Instant next_deadline_ = Instant::max();  // No call has an earlier deadline.
};

}  // namespace fnf
