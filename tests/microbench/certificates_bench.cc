#include <benchmark/benchmark.h>

#include <ctime>

#include "base/invariant.h"
#include "base/quorum.h"
#include "crypto/committee.h"

namespace fnf {
namespace {

using Claims = std::span<const CertificateScheme::Claim>;

// Valid claims on distinct messages.
class Workload {
 public:
  explicit Workload(std::size_t count) : messages_(count), certificates_(count) {
    for (std::size_t i = 0; i < count; ++i) {
      messages_[i] = random_bytes(64);
      certificates_[i] = committee_.certify(messages_[i]);
      claims_.push_back({messages_[i], certificates_[i]});
    }
  }

  [[nodiscard]] Claims claims() const { return claims_; }

  // A new replica. One that has voted has the messages' hashed points in its cache.
  [[nodiscard]] std::unique_ptr<CertificateScheme> replica(bool voted) const {
    auto scheme = make_bls_scheme(dealing_.keys, dealing_.shares[0]);
    if (voted) {
      for (const Bytes& message : messages_) benchmark::DoNotOptimize(scheme->sign(message));
    }
    return scheme;
  }

 private:
  BlsDealing dealing_ = bls_deal(4, quorum(4));
  Committee committee_{dealing_};
  std::vector<Bytes> messages_;
  std::vector<Bytes> certificates_;
  std::vector<CertificateScheme::Claim> claims_;
};

// The CPU time, in microseconds, to verify all the claims, `at_once` in each call.
double time_verifying(CertificateScheme& scheme, Claims claims, std::size_t at_once) {
  const std::clock_t start = std::clock();
  for (std::size_t at = 0; at < claims.size(); at += at_once) {
    FNF_INVARIANT(scheme.verify(claims.subspan(at, at_once)));
  }
  return static_cast<double>(std::clock() - start) * 1e6 / CLOCKS_PER_SEC;
}

void sign(benchmark::State& state) {
  const Committee committee(bls_deal(4, quorum(4)));
  std::uint64_t count = 0;
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(committee.member(0).sign(std::to_string(++count)));
  }
}
BENCHMARK(sign)->Unit(benchmark::kMicrosecond);

void combine(benchmark::State& state) {
  const auto replicas = static_cast<std::uint32_t>(state.range(0));
  const Committee committee(bls_deal(replicas, quorum(replicas)));
  const std::vector<Bytes> signatures = committee.sign("message");
  const std::vector<CertificateScheme::Share> shares = Committee::as_shares(signatures);
  for ([[maybe_unused]] auto _ : state) FNF_INVARIANT(committee.member(0).combine(shares));
}
BENCHMARK(combine)->ArgName("replicas")->Arg(4)->Arg(16)->Arg(61)->Unit(benchmark::kMicrosecond);

void verify(benchmark::State& state) {
  const Workload workload(1);
  for ([[maybe_unused]] auto _ : state) {
    state.PauseTiming();
    const auto scheme = workload.replica(state.range(0) != 0);
    state.ResumeTiming();
    FNF_INVARIANT(scheme->verify(workload.claims()));
  }
}
BENCHMARK(verify)->ArgName("cached")->Arg(1)->Arg(0)->Unit(benchmark::kMicrosecond);

// Both ways take turns on the same claims, each in a replica with the same cache, so that a busy
// machine slows them alike. Read the counters: the time columns include the set-up.
void verify_16_together(benchmark::State& state) {
  const Workload workload(16);
  const bool cached = state.range(0) != 0;
  double one_by_one_us = 0;
  double together_us = 0;
  for ([[maybe_unused]] auto _ : state) {
    one_by_one_us += time_verifying(*workload.replica(cached), workload.claims(), 1);
    together_us += time_verifying(*workload.replica(cached), workload.claims(), 16);
  }
  state.counters["one_by_one_us"] = {one_by_one_us, benchmark::Counter::kAvgIterations};
  state.counters["together_us"] = {together_us, benchmark::Counter::kAvgIterations};
  state.counters["times_faster"] = one_by_one_us / together_us;
}
BENCHMARK(verify_16_together)->ArgName("cached")->Arg(1)->Arg(0)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace fnf
