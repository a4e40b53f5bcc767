#include "sim/workload.h"

#include "fnf/error.h"
#include "protocol/messages/routing.h"
#include "sim/guest.h"

namespace fnf::sim {
namespace {

constexpr std::uint64_t kLargeBytesMax = 16 * kKiB;

// Often picks the limit itself, because that is where off-by-one errors show.
std::uint32_t draw_large_size(Random& random, std::uint64_t limit) {
  const auto most = static_cast<std::uint32_t>(std::min(limit, kLargeBytesMax));
  return random.percent(30) ? most : random.between(most / 4, most);
}

}  // namespace

Workload::Workload(World& world, Testbed& testbed)
    : world_(world), testbed_(testbed), shape_(world.scenario.load), random_(world.random.fork()) {
  const std::uint32_t buckets = world.members().buckets();
  for (std::uint32_t i = 0; i < shape_.users.value_or(shape_.users_per_bucket * buckets); ++i) {
    users_.push_back({i % buckets});
  }
  for (User& user : users_) think(user);
}

// Half the bursts follow without a pause, so that even a light load has busy periods.
void Workload::think(User& user) {
  const Duration pause = random_.percent(50) ? Duration(0) : random_.up_to(shape_.think_max);
  world_.timeline.after(pause, [this, &user] { send_burst(user); });
}

void Workload::send_burst(User& user) {
  if (stopped_) return;
  const std::uint32_t client = random_.below(shape_.clients);
  if (shape_.roaming) user.bucket = random_.below(world_.members().buckets());
  user.unanswered = random_.between(shape_.burst_min, shape_.burst_max);
  const bool may_read = shape_.read_percent > 0 && world_.scenario.guest == nullptr;
  const bool reads = may_read && random_.percent(shape_.read_percent);
  for (std::uint32_t left = user.unanswered; left > 0; --left) {
    const Instant deadline = draw_deadline();
    Increment increment = draw_increment(client, user.bucket);
    increment.reads = reads || (may_read && odd());
    submit(client, std::move(increment), deadline, [this, &user](Outcome /*outcome*/) {
      if (--user.unanswered == 0) think(user);
    });
  }
}

bool Workload::odd() {
  return shape_.oddity_interval > 0 && random_.below(shape_.oddity_interval) == 0;
}

Increment Workload::draw_increment(std::uint32_t client, std::uint32_t bucket) {
  const Settings& settings = world_.members().settings;
  Increment increment{.bucket = bucket, .fails = odd(), .request_bytes = shape_.request_bytes};
  if (odd()) increment.request_bytes = draw_large_size(random_, settings.request_bytes_max);
  if (odd()) increment.reply_bytes = draw_large_size(random_, settings.reply_bytes_max);
  const Guest* guest = world_.scenario.guest;
  if (guest == nullptr) return increment;
  increment.guest_request = guest->make_request(random_.next());
  const std::optional<BucketId> routed =
      bucket_of(world_.members(), guest->application(), *increment.guest_request,
                world_.keys.client_key(client).public_key(), BucketId{bucket},
                guest->application().newest_app_version());
  if (!routed) throw Error("the application names no partition for a request");
  increment.bucket = raw(*routed);
  return increment;
}

Instant Workload::draw_deadline() {
  if (deadlines_) return world_.timeline.now() + world_.scenario.recovery_max;
  const Duration timeout = world_.members().progress_timeout();
  return world_.timeline.now() + (odd() ? random_.up_to(timeout / 4) : 5 * timeout);
}

void Workload::probe(Instant deadline) {
  for (std::uint32_t client = 0; client < shape_.clients; ++client) {
    for (std::uint32_t bucket = 0; bucket < world_.members().buckets(); ++bucket) {
      send_probe(client, bucket, deadline);
    }
  }
}

void Workload::send_probe(std::uint32_t client, std::uint32_t bucket, Instant deadline) {
  if (world_.timeline.now() >= deadline) return;
  submit(client, {.bucket = bucket}, deadline, [this, client, bucket, deadline](Outcome outcome) {
    if (outcome != Outcome::executed) send_probe(client, bucket, deadline);
  });
}

void Workload::submit(std::uint32_t client, Increment increment, Instant deadline,
                      std::function<void(Outcome)> done) {
  increment.request = next_request_++;
  const Submission submission{increment.request, client, increment.bucket, deadlines_ && !stopped_,
                              increment.reads};
  world_.observers.tell(&Observer::on_submitted, submission);
  auto report = [this, submission, done = std::move(done)](const Result& result) {
    world_.observers.tell(&Observer::on_answered, submission, result);
    done(result.outcome);
  };
  const bool receipt =
      shape_.receipt_interval > 0 && increment.request % shape_.receipt_interval == 0;
  testbed_.client(client).submit(
      {increment.encode(), std::move(report), deadline, increment.bucket, receipt});
}

}  // namespace fnf::sim
