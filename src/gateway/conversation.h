#pragma once

#include <memory>

#include "base/bytes.h"
#include "gateway/agenda.h"
#include "gateway/chunk_queue.h"
#include "gateway/interpreter.h"
#include "gateway/lookahead.h"

namespace fnf::gateway {

// When a connection's input was read. No two connections have the same `order`.
struct Arrival {
  std::uint64_t order = 0;
  Instant time;
};

// One connection, short of its socket and the cluster: bytes in, rounds of requests, bytes out.
class Conversation {
 public:
  // While more input than this waits, it is taken to write every key.
  static constexpr std::size_t kLookaheadBytesMax = 8 * kMiB;

  Conversation(Site& site, std::uint64_t id, Origin origin = {})
      : site_(site), interpreter_(site, id, std::move(origin)), agenda_(site) {}

  void receive(std::string_view bytes) {
    if (!ended_) input_.push(bytes);
  }
  void note_arrival(Arrival arrival) { last_arrival_ = arrival; }
  [[nodiscard]] Arrival last_arrival() const { return last_arrival_; }

  // The client has closed at least its own half of the connection, perhaps behind unread input.
  void note_hangup() { hung_up_ = true; }
  [[nodiscard]] bool hung_up() const { return hung_up_; }
  // All of its input has been received.
  void note_end_of_input() { hung_up_ = input_complete_ = true; }
  [[nodiscard]] bool input_complete() const { return input_complete_; }

  // Reads commands and writes replies, as far as there is room.
  void advance(Instant now);
  ChunkQueue& output() { return output_; }

  [[nodiscard]] bool round_due() const { return agenda_.round_due() && !held_back(); }
  Agenda& agenda() { return agenda_; }
  void on_result(std::size_t index, const Result& result);

  // Whether later commands of other connections must wait for this one's writes.
  [[nodiscard]] bool holds_up_others() const;
  // Those in the input that it has not yet taken up count as unsent.
  Agenda::PendingWrites pending_writes();

  [[nodiscard]] std::size_t backlog() const { return input_.size(); }
  // Whether nothing more happens until the client reads some replies.
  [[nodiscard]] bool held_back() const;
  // Whether every whole command so far has had its reply taken.
  [[nodiscard]] bool idle() const { return input_.empty() && agenda_.empty() && output_.empty(); }
  [[nodiscard]] bool trusted() const { return interpreter_.profile().authenticated; }
  // After QUIT or a protocol error, input is dropped.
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
  std::unique_ptr<Lookahead> lookahead_;  // Only while input waits.
  Interpreter interpreter_;
  Agenda agenda_;
  ChunkQueue output_;
  Arrival last_arrival_;
  bool hung_up_ = false;
  bool input_complete_ = false;
  bool ended_ = false;
};

}  // namespace fnf::gateway
