// A small cluster's membership, an application for it, and signed requests.
#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <vector>

#include "fnf/application.h"
#include "protocol/messages/bundle.h"
#include "protocol/messages/configuration.h"

namespace fnf {

constexpr Epoch kSessionExpiry{10};
constexpr std::uint8_t kTestClients = 3;

// Those below kTestClients are authorized.
inline SigningKey client_key(std::uint8_t number = 0) { return SigningKey::from_seed({1, number}); }

inline SigningKey replica_key(ReplicaId id) {
  return SigningKey::from_seed({2, static_cast<std::uint8_t>(id)});
}

constexpr Versions kLevel2{2, 1};

inline Membership test_members(Settings settings = {}, std::uint8_t replicas = 4,
                               Versions first_versions = {}) {
  Membership members;
  members.first_versions = first_versions;
  members.identity = sha256("test cluster");
  members.settings = std::move(settings);
  members.settings.app = "test";
  for (std::uint8_t id = 0; id < replicas; ++id) {
    members.replicas.push_back(replica_key(ReplicaId{id}).public_key());
  }
  for (std::uint8_t id = 0; id < kTestClients; ++id) {
    members.clients.push_back(client_key(id).public_key());
  }
  return members;
}

inline BucketId bucket_led_by(const Configuration& configuration, ReplicaId leader) {
  std::uint32_t bucket = 0;
  while (configuration.owners.at(bucket) != leader) ++bucket;
  return BucketId{bucket};
}

// A request is a byte that names its bucket, then a text.
class TestApplication final : public Application {
 public:
  static constexpr char kUnroutable = '\xff';

  // Appends the text to a log, and replies with the whole log.
  static std::string append(ByteView text, State& state) {
    std::string log = state.get("log").value_or("") + Bytes(text);
    state.put("log", log);
    return log;
  }

  std::function<std::string(ByteView text, State& state)> behaviour = append;
  // From version 2 on, a text that begins with this belongs in the next bucket.
  static constexpr char kMoves = '>';
  // A text that begins with this is declared read-only.
  static constexpr char kReads = '?';
  std::uint32_t newest = 1;
  mutable std::uint32_t last_version = 0;  // Of the last request that it ran.

  [[nodiscard]] std::uint32_t newest_app_version() const override { return newest; }

  [[nodiscard]] std::string name() const override { return "test"; }

  [[nodiscard]] std::string execute(const Request& request, State& state) const override {
    if (newest > 1) last_version = request.app_version;
    return behaviour(request.data.substr(1), state);
  }

  [[nodiscard]] bool is_read_only(std::string_view request) const override {
    return request.size() > 1 && request[1] == kReads;
  }

  [[nodiscard]] std::optional<Partition> partition(std::string_view request) const override {
    if (request.empty()) return Partition::by_session();
    if (request[0] == kUnroutable) throw std::invalid_argument("unroutable");
    return Partition::by_bucket(static_cast<std::uint8_t>(request[0]));
  }

  [[nodiscard]] std::optional<Partition> partition_in_version(
      std::string_view request, std::uint32_t app_version) const override {
    std::optional<Partition> found = partition(request);
    if (app_version > 1 && request.size() > 1 && request[1] == kMoves) ++found->bucket;
    return found;
  }
};

inline Bytes request_for(BucketId bucket, ByteView text) {
  return static_cast<char>(raw(bucket)) + Bytes(text);
}

// Describes a bundle of requests for the TestApplication.
struct Draft {
  BucketId bucket{};
  std::uint64_t first = 0;
  std::vector<std::optional<Bytes>> texts = {"a"};  // None is a withdrawn request.
  std::uint64_t acknowledged = 0;
  std::uint8_t client = 0;
  std::uint8_t instance = 0;
  Epoch expiry = kSessionExpiry;

  [[nodiscard]] BundleHead head() const {
    return {{expiry, bucket, client_key(client).public_key(), {instance}},
            acknowledged,
            first,
            static_cast<std::uint32_t>(texts.size())};
  }

  [[nodiscard]] Bytes requests() const {
    Bytes packed;
    for (const std::optional<Bytes>& text : texts) {
      pack_request(packed, text ? std::optional(request_for(bucket, *text)) : std::nullopt);
    }
    return packed;
  }

  [[nodiscard]] Bytes body() const { return bundle_body(head(), requests()); }
};

inline SharedBytes sign_body(const Membership& members, Bytes body, std::uint8_t client = 0) {
  sign_bundles({&body, 1}, members.identity, client_key(client), ed25519());
  return SharedBytes(std::move(body));
}

inline SharedBytes sign(const Membership& members, const Draft& draft) {
  return sign_body(members, draft.body(), draft.client);
}

class CountingSignatures final : public SignatureScheme {
 public:
  mutable int signed_count = 0;
  mutable int verified_count = 0;

  [[nodiscard]] Signature sign(const SigningKey& key, ByteView message) const override {
    ++signed_count;
    return ed25519().sign(key, message);
  }

  [[nodiscard]] bool verify(const PublicKey& key, ByteView message,
                            const Signature& signature) const override {
    ++verified_count;
    return ed25519().verify(key, message, signature);
  }
};

}  // namespace fnf
