#include <benchmark/benchmark.h>

#include "base/invariant.h"
#include "crypto/hash.h"
#include "crypto/signature.h"

namespace fnf {
namespace {

void hash(benchmark::State& state) {
  const Bytes data(state.range(0), 'x');
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(sha256(data));
  state.SetBytesProcessed(state.iterations() * state.range(0));
}
BENCHMARK(hash)->ArgName("bytes")->Arg(128)->Arg(kMiB)->Unit(benchmark::kMicrosecond);

void ed25519_sign(benchmark::State& state) {
  const SigningKey key = SigningKey::generate();
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(ed25519().sign(key, "message"));
}
BENCHMARK(ed25519_sign)->Unit(benchmark::kMicrosecond);

void ed25519_verify(benchmark::State& state) {
  const SigningKey key = SigningKey::generate();
  const Signature signature = ed25519().sign(key, "message");
  for ([[maybe_unused]] auto _ : state) {
    FNF_INVARIANT(ed25519().verify(key.public_key(), "message", signature));
  }
}
BENCHMARK(ed25519_verify)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace fnf
