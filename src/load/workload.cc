#include "load/workload.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "apps/kv.h"
#include "fnf/error.h"

namespace fnf::load {
namespace {

constexpr std::string_view kKeyPrefix = "bench:";
constexpr std::size_t kPayloadOffsets = 1U << 16U;

// SplitMix64's output function.
std::uint64_t scramble(std::uint64_t number) {
  std::uint64_t bits = (number + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

std::string make_noise(std::size_t size) {
  std::string noise(size, '\0');
  for (std::size_t i = 0; i < size; ++i) noise[i] = static_cast<char>(scramble(i));
  return noise;
}

[[noreturn]] void refuse_payload(std::size_t payload_bytes, const Cluster& cluster) {
  throw Error("a payload of " + std::to_string(payload_bytes) +
              " bytes makes requests too large: the cluster's request_bytes_max is " +
              std::to_string(cluster.request_bytes_max()));
}

}  // namespace

Workload::Workload(const Cluster& cluster, const Options& options)
    : writes_keys_(cluster.application() == kv::kName),
      streams_(cluster.buckets()),
      keys_(std::max<std::uint64_t>(options.keys, 1)),
      payload_bytes_(options.payload_bytes) {
  if (payload_bytes_ > cluster.request_bytes_max()) refuse_payload(payload_bytes_, cluster);
  noise_ = make_noise(payload_bytes_ + kPayloadOffsets);
  request_bytes_max_ = request(keys_ - 1, {noise_.data(), payload_bytes_}).size();
  if (request_bytes_max_ > cluster.request_bytes_max()) refuse_payload(payload_bytes_, cluster);
}

std::string Workload::request(std::uint64_t number) const {
  const std::uint64_t random = scramble(number);
  const std::size_t offset = scramble(random) % kPayloadOffsets;
  return request(random % keys_, {noise_.data() + offset, payload_bytes_});
}

std::string Workload::request(std::uint64_t key, std::string_view payload) const {
  if (!writes_keys_) return std::string(payload);
  std::array<char, 32> name{};
  char* const digits = std::copy(kKeyPrefix.begin(), kKeyPrefix.end(), name.data());
  char* const end = std::to_chars(digits, name.data() + name.size(), key).ptr;
  return kv::set({name.data(), end}, payload);
}

}  // namespace fnf::load
