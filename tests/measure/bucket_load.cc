#include "measure/bucket_load.h"

#include <limits>
#include <utility>

#include "apps/apps.h"
#include "cluster/membership.h"
#include "load/workload.h"
#include "protocol/messages/routing.h"

namespace fnf::test {
namespace {

// The windows are the only limit, so submit() neither blocks nor refuses.
ClientOptions without_limits() {
  constexpr std::size_t kPlenty = std::numeric_limits<std::uint32_t>::max();
  return {.outstanding_requests_max = kPlenty, .outstanding_bytes_max = kPlenty};
}

}  // namespace

BucketLoad::BucketLoad(const Cluster& cluster, std::size_t window)
    : supplies_(sort_requests(cluster)),
      sample_{.buckets = std::vector<Answers>(cluster.buckets())},
      client_(cluster, make_application(cluster.application()), without_limits()) {
  const std::lock_guard lock(mutex_);
  for (std::size_t i = 0; i < window; ++i) {
    for (std::uint32_t bucket = 0; bucket < cluster.buckets(); ++bucket) send(bucket);
  }
}

BucketLoad::~BucketLoad() {
  const std::lock_guard lock(mutex_);
  ending_ = true;
}

BucketLoad::Sample BucketLoad::take() {
  const std::lock_guard lock(mutex_);
  const load::Clock::time_point now = load::Clock::now();
  sample_.elapsed = now - std::exchange(since_, now);
  return std::exchange(sample_, {.buckets = std::vector<Answers>(supplies_.size())});
}

std::vector<BucketLoad::Supply> BucketLoad::sort_requests(const Cluster& cluster) {
  const Membership members = membership_of(cluster);
  const auto application = make_application(cluster.application());
  const load::Options options;
  const load::Workload workload(cluster, options);
  std::vector<Supply> supplies(members.buckets());
  for (std::uint64_t number = 0; number < options.keys; ++number) {
    std::string request = workload.request(number);
    if (const std::optional<BucketId> bucket = bucket_of(members, *application, request, {}, {})) {
      supplies[raw(*bucket)].requests.push_back(std::move(request));
    }
  }
  return supplies;
}

void BucketLoad::send(std::uint32_t bucket) {
  Supply& supply = supplies_[bucket];
  const auto done = [this, bucket, sent = load::Clock::now()](const Result& result) {
    const std::lock_guard lock(mutex_);
    if (!ending_) on_result(result, bucket, sent);
  };
  client_.submit(supply.requests[supply.sent++ % supply.requests.size()], done,
                 {.timeout = std::chrono::hours(1)});
}

void BucketLoad::on_result(const Result& result, std::uint32_t bucket,
                           load::Clock::time_point sent) {
  if (!result.ok()) {
    if (sample_.first_error.empty()) sample_.first_error = result.error;
    return;
  }
  const load::Clock::duration latency = load::Clock::now() - sent;
  for (Answers* answers : {&sample_.all, &sample_.buckets[bucket]}) {
    ++answers->count;
    answers->latencies.add(latency);
  }
  send(bucket);
}

}  // namespace fnf::test
