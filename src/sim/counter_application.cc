#include "sim/counter_application.h"

#include <algorithm>
#include <stdexcept>

#include "base/codec.h"
#include "sim/fingerprint.h"
#include "sim/guest.h"

namespace fnf::sim {
namespace {

constexpr ByteView kCounterKey = "counter";
constexpr ByteView kCounterVersionKey = "counter-version";
constexpr ByteView kHeavyKey = "heavy";
constexpr std::uint8_t kHeavyMark = 'h';
constexpr std::uint8_t kGuestMark = 'g';
constexpr std::uint8_t kReadMark = 'r';

void pad(Bytes& bytes, std::size_t size) { bytes.resize(std::max(bytes.size(), size), '.'); }

Increment decode(ByteView bytes) {
  ByteReader reader(bytes);
  Increment increment{reader.u64(), reader.u32(), reader.u8() != 0,
                      static_cast<std::uint32_t>(bytes.size()), reader.u32()};
  const std::uint8_t mark = reader.u8();
  if (mark == kGuestMark) increment.guest_request = reader.sized();
  if (mark == kHeavyMark) increment.heavy_bytes = reader.u32();
  increment.reads = mark == kReadMark;
  return increment;
}

}  // namespace

Bytes Increment::encode() const {
  Bytes bytes;
  ByteWriter(bytes).u64(request).u32(bucket).u8(fails ? 1 : 0).u32(reply_bytes);
  if (guest_request) ByteWriter(bytes).u8(kGuestMark).sized(*guest_request);
  if (reads) ByteWriter(bytes).u8(kReadMark);
  if (heavy_bytes > 0) ByteWriter(bytes).u8(kHeavyMark).u32(heavy_bytes);
  pad(bytes, request_bytes);
  return bytes;
}

std::string CounterApplication::execute(const Request& request, State& state) const {
  Increment increment = decode(request.data);
  if (increment.heavy_bytes > 0) {
    if (!state.get(kHeavyKey)) state.put(kHeavyKey, Bytes(increment.heavy_bytes, 'h'));
    if (heavy_listener_) heavy_listener_(increment.heavy_bytes);
    return {};
  }
  if (increment.reads) {
    if (increment.fails) throw std::runtime_error("a read failed");
    Bytes reply = state.get(kCounterKey).value_or(Bytes(sizeof(std::uint64_t), '\0'));
    pad(reply, increment.reply_bytes);
    return reply;
  }
  const std::uint64_t step = increment.bucket == miscounted_ ? 2 : 1;
  const std::uint64_t counter = ByteReader(state.get(kCounterKey).value_or(Bytes())).u64() + step;
  Bytes reply;
  ByteWriter(reply).u64(counter);
  state.put(kCounterKey, reply);
  std::string extra;
  if (request.app_version > 1) {
    extra = " version " + std::to_string(request.app_version);
    state.put(kCounterVersionKey, extra);
  }
  if (guest_ != nullptr && increment.guest_request) {
    const Guest::Answer answer = guest_->execute({.data = *increment.guest_request,
                                                  .client = request.client,
                                                  .app_version = request.app_version},
                                                 state);
    increment.fails = increment.fails || answer.failed;
    extra += " " + std::to_string(answer.fingerprint);
  }
  if (increment.fails) {
    reply = "failed at " + std::to_string(counter) + extra;
  } else {
    pad(reply += extra, increment.reply_bytes);
  }
  if (listener_) {
    listener_({increment.request, increment.bucket, counter, increment.fails, fingerprint(reply),
               kFirstEpoch, request.app_version});
  }
  if (increment.fails) throw std::runtime_error(reply);
  return reply;
}

std::optional<Partition> CounterApplication::partition(std::string_view request) const {
  return Partition::by_bucket(decode(request).bucket);
}

bool CounterApplication::is_read_only(std::string_view request) const {
  return decode(request).reads;
}

}  // namespace fnf::sim
