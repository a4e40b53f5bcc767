#include "execution/reading.h"

#include <new>
#include <stdexcept>

#include "base/codec.h"
#include "base/costs.h"
#include "protocol/messages/routing.h"

namespace fnf {
namespace {

// Refuses every write, and any reading beyond the limit on its cost.
class ReadOnlyState final : public State {
 public:
  explicit ReadOnlyState(State& state) : state_(state) {}

  std::optional<std::string> get(std::string_view key) override {
    std::optional<std::string> value = state_.get(key);
    count(key.size() + (value ? value->size() : 0));
    return value;
  }
  void scan(std::string_view first, std::string_view end, const Visitor& visit) override {
    count(first.size());
    state_.scan(first, end, [&](std::string_view key, std::string_view value) {
      count(key.size() + value.size());
      return visit(key, value);
    });
  }
  void put(std::string_view /*key*/, std::string_view /*value*/) override { refuse(); }
  void erase(std::string_view /*key*/) override { refuse(); }
  void erase_range(std::string_view /*first*/, std::string_view /*end*/) override { refuse(); }

  void charge(std::size_t bytes) {
    cost_ += cost::kReadRecord + cost::kReadByte * static_cast<std::int64_t>(bytes);
  }
  [[nodiscard]] Duration cost() const { return cost_; }
  // The application may have caught the exception.
  [[nodiscard]] bool refused() const { return refused_; }

 private:
  void count(std::size_t bytes) {
    charge(bytes);
    if (cost_ > cost::kReadMax) refuse();
  }
  void refuse() {
    refused_ = true;
    throw std::logic_error("an unordered read may not write, or read this much");
  }

  State& state_;
  Duration cost_{};
  bool refused_ = false;
};

std::optional<Bytes> try_to_read(const Application& application, const Request& request,
                                 ReadOnlyState& state) {
  try {
    Bytes reply = application.execute(request, state);
    if (state.refused() || reply.size() > request.reply_bytes_max) return std::nullopt;
    return reply;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    return std::nullopt;
  }
}

}  // namespace

AnsweredRead run_read(const Membership& members, const Application& application,
                      std::uint32_t app_version, const PublicKey& client, const Read& read,
                      PartitionState& state) {
  using Kind = ReadAnswer::Kind;
  ReadOnlyState guarded(state);
  const auto answer = [&](Kind kind, Bytes body = {}) {
    guarded.charge(read.requests.size() + body.size());
    return AnsweredRead{{read.id, kind, std::move(body)}, guarded.cost()};
  };
  std::vector<ByteView> requests;
  for (ByteReader packed(read.requests); !packed.finished();) {
    requests.push_back(packed.sized());
    if (!packed.ok() || requests.size() > kRequestsPerReadMax) return answer(Kind::declined);
  }
  Bytes replies;
  for (std::size_t count = 1; const ByteView request : requests) {
    if (request.size() > members.settings.request_bytes_max ||
        !is_read_only(application, request) ||
        bucket_of(members, application, request, client, read.bucket, app_version) != read.bucket) {
      return answer(Kind::declined);
    }
    const std::optional<Bytes> reply = try_to_read(
        application, {request, view(client), members.settings.reply_bytes_max, app_version},
        guarded);
    state.rethrow_store_failure();
    if (!reply) return answer(Kind::declined);
    ByteWriter(replies).varint(reply->size());
    const std::size_t bytes = replies.size() + reply->size();
    if (bytes > answer_bytes_max(members.settings, read.form)) {
      Bytes size;
      ByteWriter(size).varint(bytes * requests.size() / count);
      return answer(Kind::too_large, std::move(size));
    }
    replies += *reply;
    ++count;
  }
  if (read.form != Read::Form::digest) return answer(Kind::replies, std::move(replies));
  guarded.charge(replies.size());
  return answer(Kind::digest, Bytes(view(sha256(replies))));
}

}  // namespace fnf
