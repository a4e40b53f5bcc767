#include <benchmark/benchmark.h>
#include <openssl/evp.h>
#include <xxhash.h>

#include <memory>
#include <vector>

#include "base/invariant.h"
#include "crypto/frequent_keys.h"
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

// The cipher that TLS uses here, on one full record. Decrypting costs the same.
void encrypt_record(benchmark::State& state) {
  const std::unique_ptr<EVP_CIPHER_CTX, void (*)(EVP_CIPHER_CTX*)> context(EVP_CIPHER_CTX_new(),
                                                                           EVP_CIPHER_CTX_free);
  const ByteArray<16> secret{};
  FNF_INVARIANT(
      EVP_EncryptInit_ex(context.get(), EVP_aes_128_gcm(), nullptr, secret.data(), nullptr) == 1);
  constexpr int kBytes = 16 * kKiB;
  std::vector<std::uint8_t> data(kBytes);
  int size = 0;
  for ([[maybe_unused]] auto _ : state) {
    FNF_INVARIANT(EVP_EncryptInit_ex(context.get(), nullptr, nullptr, nullptr, secret.data()) ==
                      1 &&
                  EVP_EncryptUpdate(context.get(), data.data(), &size, data.data(), kBytes) == 1 &&
                  EVP_EncryptFinal_ex(context.get(), data.data(), &size) == 1);
  }
}
BENCHMARK(encrypt_record)->Unit(benchmark::kMicrosecond);

// The journal's.
void checksum_mebibyte(benchmark::State& state) {
  const Bytes data(kMiB, 'x');
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(XXH3_64bits(data.data(), data.size()));
    benchmark::ClobberMemory();
  }
}
BENCHMARK(checksum_mebibyte)->Unit(benchmark::kMicrosecond);

void ed25519_sign(benchmark::State& state) {
  const SigningKey key = SigningKey::generate();
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(ed25519().sign(key, "message"));
}
BENCHMARK(ed25519_sign)->Unit(benchmark::kMicrosecond);

void ed25519_verify(benchmark::State& state) {
  const SigningKey key = SigningKey::generate();
  // Many, or one signature's part of the key's table would stay in the nearest cache.
  std::vector<std::pair<Bytes, Signature>> all(1024);
  for (auto& [message, signature] : all) {
    message = random_bytes(32);
    signature = ed25519().sign(key, message);
  }
  std::size_t next = 0;
  for ([[maybe_unused]] auto _ : state) {
    const auto& [message, signature] = all[next++ % all.size()];
    FNF_INVARIANT(ed25519().verify(key.public_key(), message, signature));
  }
}
BENCHMARK(ed25519_verify)->Unit(benchmark::kMicrosecond);

void ed25519_verify_new_key(benchmark::State& state) {
  // So many that none earns a table.
  std::vector<std::pair<PublicKey, Signature>> all;
  while (all.size() < 2 * FrequentKeys::kCountedMax) {
    const SigningKey key = SigningKey::generate();
    all.emplace_back(key.public_key(), ed25519().sign(key, "message"));
  }
  std::size_t next = 0;
  for ([[maybe_unused]] auto _ : state) {
    const auto& [key, signature] = all[next++ % all.size()];
    FNF_INVARIANT(ed25519().verify(key, "message", signature));
  }
}
BENCHMARK(ed25519_verify_new_key)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace fnf
