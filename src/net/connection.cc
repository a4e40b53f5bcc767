#include "net/connection.h"

#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "base/codec.h"
#include "net/tcp.h"

namespace fnf::net {
namespace {

// The size of one read from a peer that has a small allowance, or none yet.
constexpr std::size_t kReadBytesMin = 4 * kKiB;
constexpr std::size_t kFirstFrameBytesMax = 32 * kKiB;

bool try_again(int error) { return error == EAGAIN || error == EINTR; }

// Unlike clear() or assignment, this gives the memory back.
void discard(Bytes& bytes) { Bytes().swap(bytes); }

}  // namespace

Connection::Connection(Reactor& reactor, Socket socket, std::string peer_address,
                       const Identity& identity, Role role, Duration timeout, Setup setup)
    : scratch_(reactor.scratch()),
      socket_(std::move(socket)),
      peer_address_(std::move(peer_address)),
      tls_(identity, role),
      deadline_(reactor),
      setup_(std::move(setup)) {
  end_after(timeout, {Fault::handshake_timeout, "the handshake timed out"});
  if (role == Role::caller) {
    ByteView nothing;
    shake_hands(nothing);
    flush();
  }
  await_socket();
}

void Connection::greet(ByteView greeting) {
  Bytes frame;
  ByteWriter(frame).u32(static_cast<std::uint32_t>(greeting.size())).bytes(greeting);
  encrypt(frame, unwritten_);
}

void Connection::open(Flow& flow, Service service) {
  flow_ = &flow;
  service_ = std::move(service);
  phase_ = Phase::open;
  deadline_.cancel();
}

void Connection::close(Duration timeout) {
  if (phase_ >= Phase::closing) return;
  phase_ = Phase::closing;
  end_after(timeout, {.reason = "the peer did not hang up"});
}

void Connection::end(Ending ending) {
  if (!ending_) ending_ = std::move(ending);
}

void Connection::resume() {
  deliver_postponed();
  if (peer_closed_ && postponed_.empty()) lose("closed by the peer");
  flush();
  if (!ending_) return await_socket();

  // Moved out first, since the handler destroys this connection.
  const auto ended = std::move(flow_ != nullptr ? service_.ended : setup_.ended);
  const Ending ending = std::move(*ending_);
  ended(*this, ending);
}

void Connection::end_after(Duration timeout, Ending ending) {
  deadline_.set(timeout, [this, ending = std::move(ending)] {
    end(ending);
    resume();
  });
}

// A peer that hangs up without sending anything, such as a port probe, does not count as a fault.
void Connection::lose(std::string reason) {
  if (phase_ >= Phase::open || !peer_spoke_) return end({.reason = std::move(reason)});
  end({Fault::handshake_failed, reason + " during the handshake"});
}

void Connection::await_socket() {
  if (!unwritten_.empty() || ending_) socket_.when_writable([this] { resume(); });
  if (!may_read()) return;
  socket_.when_readable([this] {
    if (may_read()) receive();
    resume();
  });
}

bool Connection::may_read() const {
  if (phase_ != Phase::open) return true;
  if (!postponed_.empty() || flow_->allowance().exceeded()) return false;
  return !service_.pause_when_half_full || !flow_->queue().over_half_full();
}

void Connection::receive() {
  const std::size_t allowed = flow_ != nullptr ? flow_->limits().unprocessed_bytes_max : 0;
  const std::size_t capacity = std::clamp(allowed, kReadBytesMin, Scratch::kTransferBytes);
  const ssize_t size = ::recv(socket_.number(), scratch_.received.get(), capacity, 0);
  if (size < 0 && try_again(errno)) return;
  if (size <= 0) return lose(size == 0 ? "closed by the peer" : error_text(errno));

  peer_spoke_ = true;
  ByteView input(scratch_.received.get(), size);
  if (phase_ == Phase::handshaking) shake_hands(input);
  if (!ending_ && (phase_ == Phase::greeting || phase_ == Phase::open)) decrypt(input);
  if (service_.has_read) service_.has_read();
}

void Connection::shake_hands(ByteView& input) {
  const TlsSession::Status status = tls_.handshake(input, unwritten_);
  if (status == TlsSession::Status::done) {
    phase_ = Phase::greeting;
    setup_.secured(*this);
  } else if (status == TlsSession::Status::failed) {
    end({Fault::handshake_failed, tls_.failure()});
    write(std::exchange(unwritten_, {}));  // The alert tells the peer why.
  }
}

void Connection::decrypt(ByteView input) {
  std::span<char> buffer(scratch_.plaintext.get(), Scratch::kPlaintextBytes);
  const TlsSession::Status status = tls_.decrypt(input, buffer, unwritten_);
  if (status == TlsSession::Status::failed) return end({Fault::corrupt_stream, tls_.failure()});
  peer_closed_ = status == TlsSession::Status::done;

  ByteView plaintext(buffer.data(), buffer.size());
  if (phase_ == Phase::greeting) read_greeting(plaintext);
  deliver(plaintext);
  postponed_ = plaintext;
  postponed_rest_ = postponed_;
}

void Connection::read_greeting(ByteView& plaintext) {
  if (const auto greeting = next_frame(plaintext, kFirstFrameBytesMax)) {
    setup_.greeted(*this, *greeting);
  }
}

// Leaves in `plaintext` what must wait for the allowance.
void Connection::deliver(ByteView& plaintext) {
  if (phase_ != Phase::open || ending_) {
    plaintext = {};
    return;
  }
  std::vector<Frame> frames;
  while (!flow_->allowance().exceeded()) {
    std::optional<Bytes> bytes = next_frame(plaintext, flow_->limits().frame_bytes_max);
    if (!bytes) break;
    Permit permit = flow_->allowance().claim(bytes->size() + kFrameOverheadBytes);
    frames.push_back({std::move(*bytes), std::move(permit)});
  }
  if (!frames.empty()) service_.frames(std::move(frames));
}

void Connection::deliver_postponed() {
  if (postponed_.empty()) return;
  deliver(postponed_rest_);
  if (postponed_rest_.empty()) discard(postponed_);
}

std::optional<Bytes> Connection::next_frame(ByteView& plaintext, std::size_t bytes_max) {
  const FrameDecoder::Status status = decoder_.feed(plaintext, bytes_max);
  if (status == FrameDecoder::Status::complete) return decoder_.take();
  if (status == FrameDecoder::Status::oversized) {
    end({Fault::oversized_frame, "a frame of " + std::to_string(decoder_.claimed_bytes()) +
                                     " bytes is over the limit of " + std::to_string(bytes_max)});
  }
  return std::nullopt;
}

void Connection::flush() {
  if (ending_ || socket_.awaits_writable()) return;
  Bytes& wire = scratch_.outgoing;
  wire = unwritten_;
  const bool drained = flow_ == nullptr || phase_ == Phase::closed || encrypt_queued(wire);
  if (drained && phase_ == Phase::closing) {
    tls_.close(wire);
    phase_ = Phase::closed;
  }
  if (wire.empty()) return;

  write(wire);
  if (!unwritten_.empty()) return;
  if (!drained) flow_->wake();
  if (phase_ == Phase::closed) ::shutdown(socket_.number(), SHUT_WR);
}

void Connection::encrypt(ByteView plaintext, Bytes& wire) {
  if (!tls_.encrypt(plaintext, wire)) end({Fault::corrupt_stream, tls_.failure()});
}

// Returns whether it emptied the queue.
bool Connection::encrypt_queued(Bytes& wire) {
  while (wire.size() < Scratch::kTransferBytes && !ending_) {
    const ByteView record = encoder_.next_record(flow_->queue(), scratch_.record);
    if (record.empty()) return true;
    encrypt(record, wire);
  }
  return false;
}

void Connection::write(ByteView wire) {
  const ssize_t size = ::send(socket_.number(), wire.data(), wire.size(), MSG_NOSIGNAL);
  if (size < 0 && !try_again(errno)) return lose(error_text(errno));
  wire.remove_prefix(std::max<ssize_t>(size, 0));
  if (wire.empty()) return discard(unwritten_);
  unwritten_ = wire;
}

}  // namespace fnf::net
