#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "net/fault.h"
#include "net/flow.h"
#include "net/framing.h"
#include "net/reactor.h"
#include "net/tls_session.h"

namespace fnf::net {

// Why a connection, or an attempt at one, is over.
struct Ending {
  std::optional<Fault> fault;
  std::string reason;
};

// One TLS connection, from its handshake to its end. Loop thread only.
//
// The connection works in turns of at most one read and one write, so that no peer can monopolize
// the loop. Handlers run inside a turn. Only `ended`, the last handler to run, may destroy the
// connection.
class Connection {
 public:
  struct Setup {
    // The peer has proved its key. Answer with open() or end(), or else wait for `greeted`.
    std::function<void(Connection&)> secured;
    // The peer's first frame. Answer with open(), close() or end().
    std::function<void(Connection&, ByteView)> greeted;
    std::function<void(Connection&, const Ending&)> ended;
  };

  struct Service {
    std::function<void(std::vector<Frame>)> frames;
    // Replaces the Setup's handler of the same name.
    std::function<void(Connection&, const Ending&)> ended;
    // Whether to stop reading from a peer that does not read.
    bool pause_when_half_full = false;
    // Runs after each read. It may call end() on any connection.
    std::function<void()> has_read;
  };

  // The connection ends by itself unless open() is called within `timeout`.
  Connection(Reactor& reactor, Socket socket, std::string peer_address, const Identity& identity,
             Role role, Duration timeout, Setup setup);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  [[nodiscard]] const std::string& peer_address() const { return peer_address_; }
  [[nodiscard]] const PublicKey& peer_key() const { return tls_.peer_key(); }
  // The memory that the connection holds, apart from its flow's frames.
  [[nodiscard]] std::size_t buffered_bytes() const {
    return decoder_.buffered_bytes() + postponed_.size() + encoder_.buffered_bytes() +
           unwritten_.size();
  }

  // These four take effect in the current turn, or else in the next.
  // Sends a first frame, ahead of the flow's.
  void greet(ByteView greeting);
  // `flow` must outlive the connection, and call resume() when it wakes.
  void open(Flow& flow, Service service);
  // Sends what is queued and waits for the peer to hang up. Closing the socket any earlier could
  // cause a reset, which destroys frames that the peer has yet to read.
  void close(Duration timeout);
  void end(Ending ending);

  // Takes a turn. It must not be called from inside a turn.
  void resume();
  // Writes once, and calls no handler.
  void flush();

 private:
  enum class Phase : std::uint8_t { handshaking, greeting, open, closing, closed };

  void end_after(Duration timeout, Ending ending);
  void lose(std::string reason);
  void await_socket();
  [[nodiscard]] bool may_read() const;

  void receive();
  void shake_hands(ByteView& input);
  void decrypt(ByteView input);
  void read_greeting(ByteView& plaintext);
  void deliver(ByteView& plaintext);
  void deliver_postponed();
  std::optional<Bytes> next_frame(ByteView& plaintext, std::size_t bytes_max);

  void encrypt(ByteView plaintext, Bytes& wire);
  bool encrypt_queued(Bytes& wire);
  void write(ByteView wire);

  Scratch& scratch_;
  Socket socket_;
  const std::string peer_address_;
  TlsSession tls_;
  Timer deadline_;
  Setup setup_;
  Service service_;
  Flow* flow_ = nullptr;

  Phase phase_ = Phase::handshaking;
  std::optional<Ending> ending_;
  bool peer_spoke_ = false;
  bool peer_closed_ = false;

  FrameDecoder decoder_;
  // What remained of one read when the allowance ran out, and the part still to be decoded.
  Bytes postponed_;
  ByteView postponed_rest_;

  FrameEncoder encoder_;
  // Ciphertext that the socket has not taken yet.
  Bytes unwritten_;
};

}  // namespace fnf::net
