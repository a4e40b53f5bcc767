#pragma once

#include <cstdint>
#include <functional>

#include "fnf/application.h"
#include "sim/observer.h"

namespace fnf::sim {

class Guest;

// A request of the CounterApplication.
struct Increment {
  RequestId request = 0;
  std::uint32_t bucket = 0;
  bool fails = false;               // If set, the request throws after it has written.
  std::uint32_t request_bytes = 0;  // The request and its reply are padded up to these sizes.
  std::uint32_t reply_bytes = 0;
  std::optional<Bytes> guest_request;
  bool reads = false;  // If set, the request only returns the counter.
  // If not 0, the request leaves the counter alone, and reads a value of this size.
  std::uint32_t heavy_bytes = 0;

  [[nodiscard]] Bytes encode() const;
};

// The application that simulations run. Every request but a read increments a counter and returns
// it, so a reply shows the request's position in its bucket's order or, in total order, among all
// requests. Versions after the first also write and return their version number, which exposes a
// request that ran under the wrong version.
class CounterApplication final : public Application {
 public:
  static constexpr const char* kName = "counter";
  using Listener = std::function<void(const Execution&)>;

  explicit CounterApplication(Listener listener = {}, Guest* guest = nullptr)
      : listener_(std::move(listener)), guest_(guest) {}

  // Plants a bug: from now on the application counts in twos in this bucket.
  void miscount(std::uint32_t bucket) { miscounted_ = bucket; }

  void on_heavy_read(std::function<void(std::size_t bytes)> listener) {
    heavy_listener_ = std::move(listener);
  }

  void upgrade_to(std::uint32_t version) { newest_version_ = version; }

  [[nodiscard]] std::uint32_t newest_app_version() const override { return newest_version_; }
  [[nodiscard]] std::string name() const override { return kName; }
  [[nodiscard]] std::string execute(const Request& request, State& state) const override;
  [[nodiscard]] std::optional<Partition> partition(std::string_view request) const override;
  [[nodiscard]] bool is_read_only(std::string_view request) const override;

 private:
  Listener listener_;
  std::function<void(std::size_t)> heavy_listener_;
  Guest* guest_;
  std::uint32_t newest_version_ = 1;
  std::optional<std::uint32_t> miscounted_;
};

}  // namespace fnf::sim
