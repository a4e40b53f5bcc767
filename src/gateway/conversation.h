#pragma once

#include <memory>

#include "base/bytes.h"
#include "gateway/agenda.h"
#include "gateway/chunk_queue.h"
#include "gateway/interpreter.h"
#include "gateway/lookahead.h"

namespace fnf::gateway {

// When a connection's latest input was read. `order` is a sequence number across all connections,
// so no two have the same.
struct Arrival {
  std::uint64_t order = 0;
  Instant time;
};

// The state of one Redis connection, without any I/O. It parses the client's bytes into commands,
// puts them on its Agenda to be sent to the cluster, and turns the results into reply bytes.
class Conversation {
 public:
  // If more unparsed input than this is waiting, we assume that it writes every key.
  static constexpr std::size_t kLookaheadBytesMax = 8 * kMiB;

  Conversation(Site& site, std::uint64_t id, Origin origin = {})
      : site_(site), interpreter_(site, id, std::move(origin)), agenda_(site) {}

  void receive(std::string_view bytes) {
    if (!ended_) input_.push(bytes);
  }
  void note_arrival(Arrival arrival) { last_arrival_ = arrival; }
  [[nodiscard]] Arrival last_arrival() const { return last_arrival_; }

  // Notes that the client has closed the connection, or at least its own half. Some of its input
  // may still be unread.
  void note_hangup() { hung_up_ = true; }
  [[nodiscard]] bool hung_up() const { return hung_up_; }
  // Notes that all of the client's input has been received.
  void note_end_of_input() { hung_up_ = input_complete_ = true; }
  [[nodiscard]] bool input_complete() const { return input_complete_; }

  // Parses commands and produces replies, until the input ends or a buffer is full.
  void advance(Instant now);
  ChunkQueue& output() { return output_; }

  [[nodiscard]] bool round_due() const { return agenda_.round_due() && !held_back(); }
  Agenda& agenda() { return agenda_; }
  void on_result(std::size_t index, const Result& result);

  // Whether later commands of other connections must wait for this one's writes.
  [[nodiscard]] bool holds_up_others() const;
  // The connection's unfinished writes. Those in input that has not been parsed yet count as
  // unsent.
  Agenda::PendingWrites pending_writes();

  [[nodiscard]] std::size_t backlog() const { return input_.size(); }
  // Whether the output buffer is full, so that nothing more happens until the client reads some
  // replies.
  [[nodiscard]] bool held_back() const;
  // Whether all input has been parsed, and every reply has been taken from output().
  [[nodiscard]] bool idle() const { return input_.empty() && agenda_.empty() && output_.empty(); }
  // Whether the client has given the password, or needs none.
  [[nodiscard]] bool trusted() const { return interpreter_.profile().authenticated; }
  // Whether QUIT or a protocol error has ended the conversation. Later input is dropped.
  [[nodiscard]] bool ended() const { return ended_; }
  [[nodiscard]] std::size_t footprint() const;

 private:
  [[nodiscard]] bool has_unparsed_input() const;
  void write_replies();
  [[nodiscard]] bool takes_commands() const;
  void read_command(Instant now);
  void take_up(const Words& words, Instant now);

  Site& site_;
  ChunkQueue input_;
  RequestReader reader_;
  std::unique_ptr<Lookahead> lookahead_;  // Exists only while there is unparsed input.
  Interpreter interpreter_;
  Agenda agenda_;
  ChunkQueue output_;
  Arrival last_arrival_;
  bool hung_up_ = false;
  bool input_complete_ = false;
  bool ended_ = false;
};

}  // namespace fnf::gateway
