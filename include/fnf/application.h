#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fnf {

// An application's ordered key-value state. Keys and values are any bytes, and keys sort as
// unsigned bytes. In partitioned order it holds only the request's own bucket (see Partition).
// The library owns it, and it is valid only during the call to Application::execute that receives
// it.
class State {
 public:
  // Returns false to end a scan. The views are valid during the call only.
  using Visitor = std::function<bool(std::string_view key, std::string_view value)>;

  virtual ~State() = default;

  [[nodiscard]] virtual std::optional<std::string> get(std::string_view key) = 0;
  virtual void put(std::string_view key, std::string_view value) = 0;
  virtual void erase(std::string_view key) = 0;

  // Visits the keys from `first` up to but not including `end`, in order. An empty `end` means no
  // limit. The visitor may read the state, but writing to it during a scan throws. Skipping keys
  // that were erased recently takes time, so a tight `end` is faster than a visitor that stops.
  virtual void scan(std::string_view first, std::string_view end, const Visitor& visit) = 0;
  void scan(std::string_view first, const Visitor& visit) { scan(first, {}, visit); }

  // Erases every key that such a scan would visit. On a replica this takes about the same time for
  // any number of keys. Each call slows the replica's reads a little for a while, so use erase()
  // for up to a few hundred keys.
  virtual void erase_range(std::string_view first, std::string_view end) {
    std::vector<std::string> keys;
    scan(first, end, [&keys](std::string_view key, std::string_view /*value*/) {
      keys.emplace_back(key);
      return true;
    });
    for (const std::string& key : keys) erase(key);
  }
};

// A request as the application sees it. The views are valid during the call only.
struct Request {
  std::string_view data;
  std::string_view client;  // The 32-byte Ed25519 key that signed it.
  // The cluster's limit on the size of a reply. A longer reply makes the request fail.
  std::size_t reply_bytes_max = SIZE_MAX;
  // The version of the application that the cluster had agreed on when it ordered this request.
  // It is the same on every replica, and again whenever the request is replayed.
  std::uint32_t app_version = 1;
};

// Says which bucket a request belongs to. A bucket is a share of the requests that one leader
// orders at a time. In partitioned order, requests in different buckets share no state.
struct Partition {
  enum class Kind : std::uint8_t { key, bucket, client, session };

  // The bucket that `key` hashes to. The view must point into the request, or to static data.
  static Partition by_key(std::string_view key) { return {Kind::key, key, 0}; }
  // Bucket `number`, modulo the cluster's count of buckets.
  static Partition by_bucket(std::uint32_t number) { return {Kind::bucket, {}, number}; }
  // The bucket that the signing client's key hashes to. A client that changes its key leaves its
  // state behind.
  static Partition by_client() { return {Kind::client, {}, 0}; }
  // The bucket of the client session that sends the request. Use it if any state will do.
  static Partition by_session() { return {Kind::session, {}, 0}; }

  Kind kind;
  std::string_view key;
  std::uint32_t bucket;
};

// A replicated service: a deterministic function from a request and a state to a reply. It keeps
// nothing outside the state, and reads no clock, file or random source. The library calls it from
// several threads at once, and with any bytes that an authorized client chooses to sign.
class Application {
 public:
  virtual ~Application() = default;

  // Must equal the cluster file's `app` setting.
  [[nodiscard]] virtual std::string name() const = 0;

  // If this throws, its writes are undone and the client gets the exception's message.
  [[nodiscard]] virtual std::string execute(const Request& request, State& state) const = 0;

  // Picks the bucket of `request`. It must depend on nothing else, and be quick, because the
  // network thread may call it. An application that does not override it has no partition key, and
  // needs total order. An override must return a value for every input, including the empty one.
  [[nodiscard]] virtual std::optional<Partition> partition(std::string_view /*request*/) const {
    return std::nullopt;
  }

  // Whether `request` only reads the state. Clients then first ask the replicas for its reply
  // directly, which takes one round trip and writes nothing to disk. The reply is still
  // linearizable. If such a request writes or throws after all, it is ordered like any other. This
  // must be quick, and may change between versions of your program without a new app version.
  [[nodiscard]] virtual bool is_read_only(std::string_view /*request*/) const { return false; }

  // The newest version of the application that this program can run, from 1 to 65,535. It must also
  // run every earlier one. Raise it by one whenever any request's reply, error, reads, writes or
  // partition change, and apply the change only where Request::app_version has reached that number.
  // The cluster moves to a version by itself, once every replica can run it.
  [[nodiscard]] virtual std::uint32_t newest_app_version() const { return 1; }

  // The partition of `request` under one version. Override this too if a later version routes some
  // request differently, and leave partition() as it was in version 1.
  [[nodiscard]] virtual std::optional<Partition> partition_in_version(
      std::string_view request, std::uint32_t /*app_version*/) const {
    return partition(request);
  }
};

}  // namespace fnf
