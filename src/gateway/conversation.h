#pragma once

#include "gateway/agenda.h"
#include "gateway/chunk_queue.h"
#include "gateway/interpreter.h"

namespace fnf::gateway {

// One connection, short of its socket and the cluster: bytes in, rounds of requests, bytes out.
class Conversation {
 public:
  Conversation(const Site& site, std::uint64_t id) : interpreter_(site, id), agenda_(site) {}

  void receive(std::string_view bytes) {
    if (!ended_) input_.push(bytes);
  }
  // Reads commands and writes replies, as far as there is room.
  void advance(Instant now);
  ChunkQueue& output() { return output_; }

  [[nodiscard]] bool round_due() const { return agenda_.round_due() && !held_back(); }
  Agenda::Round begin_round(Instant now) { return agenda_.begin_round(now); }
  void on_result(std::size_t index, const Result& result) { agenda_.on_result(index, result); }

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
  void write_replies();
  [[nodiscard]] bool takes_commands() const;
  void read_command(Instant now);

  ChunkQueue input_;
  RequestReader reader_;
  Interpreter interpreter_;
  Agenda agenda_;
  ChunkQueue output_;
  bool ended_ = false;
};

}  // namespace fnf::gateway
