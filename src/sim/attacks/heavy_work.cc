// Attacks whose messages are far more work than their size suggests. The faulty replicas serve
// their clients meanwhile, so that they keep their lanes for as long as they can.
#include "base/token_bucket.h"
#include "protocol/messages/wire.h"
#include "sim/attacks/attacks.h"
#include "sim/counter_application.h"

namespace fnf::sim {
namespace {

// How many small items fit in one batch.
std::uint64_t batchful(const Settings& settings, std::size_t item_bytes) {
  return std::min(
      {settings.batch_requests_max, settings.client_window, settings.batch_bytes_max / item_bytes});
}

// Fills its batches with bundles of one request, each with a signature of its own. With default
// settings, checking them takes a whole core.
class HeavySignatures final : public Attack {
 public:
  using Attack::Attack;

  void on_tick() override {
    constexpr std::size_t kSmallestBundleBytes = 143;
    constexpr std::uint64_t kTicksPerBatch = 16;
    const std::optional<BucketId> bucket = traitor_.bucket_of(traitor_.self);
    if (!bucket) return;
    const Epoch epoch = traitor_.configuration.epoch;
    const std::uint64_t count = batchful(plot_.members.settings, kSmallestBundleBytes);
    for (std::uint64_t made = 0; made < count; made += kTicksPerBatch)
      traitor_.hands.submit(epoch, plot_.junk_bundle(epoch, *bucket, 1));
    traitor_.fire();
  }
};

// Sends the largest frames that it may, each an EPOCH-CHANGE of empty certificates.
class HeavyParsing final : public Attack {
 public:
  using Attack::Attack;

  void on_tick() override {
    for (const ReplicaId to : plot_.correct) {
      if (!traitor_.hands.has_room(to, Traffic::bulk)) continue;
      traitor_.hands.send(to, Traffic::bulk, frame_);
      traitor_.fire();
    }
  }

 private:
  static SharedBytes make_frame(const Settings& settings) {
    // Protobuf's tags for the fields Message.epoch_change and EpochChange.certificates.
    constexpr std::uint8_t kEpochChangeTag = 9 << 3 | 2;
    constexpr std::uint8_t kCertificateTag = 3 << 3 | 2;
    Bytes certificates;
    while (certificates.size() < settings.batch_bytes_max)
      ByteWriter(certificates).u8(kCertificateTag).sized({});
    Bytes frame;
    ByteWriter(frame).u8(kEpochChangeTag).sized(certificates);
    return SharedBytes(std::move(frame));
  }

  const SharedBytes frame_ = make_frame(plot_.members.settings);
};

// Leads a full batch of small requests in each tenth of T. Each request reads a large value.
class HeavyReads final : public Attack {
 public:
  using Attack::Attack;

  void on_tick() override {
    const Settings& settings = plot_.members.settings;
    const std::optional<BucketId> bucket = traitor_.bucket_of(traitor_.self);
    if (!bucket || !pace_.take(traitor_.hands.now(), traitor_.timeout() / 10, {})) return;
    const auto heavy_bytes = static_cast<std::uint32_t>(settings.reply_bytes_max / 16);
    const Bytes request = Increment{.bucket = raw(*bucket), .heavy_bytes = heavy_bytes}.encode();
    const auto count = static_cast<std::uint32_t>(batchful(settings, 2 * request.size()));
    Bytes requests;
    for (std::uint32_t i = 0; i < count; ++i) pack_request(requests, request);
    // Each bundle opens a session, so that it executes whatever became of the last one.
    const Epoch epoch = traitor_.configuration.epoch;
    const SessionId session{epoch + 1, *bucket, plot_.client(), plot_.random.bytes<16>()};
    traitor_.hands.submit(epoch, plot_.sign({session, 0, 0, count}, requests));
    traitor_.fire();
  }

 private:
  TokenBucket pace_;
};

}  // namespace

const MakeAttack make_heavy_signatures = make_attack<HeavySignatures>;
const MakeAttack make_heavy_parsing = make_attack<HeavyParsing>;
const MakeAttack make_heavy_reads = make_attack<HeavyReads>;

}  // namespace fnf::sim
