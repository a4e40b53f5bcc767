#include "sim/guest.h"

#include "base/settings.h"
#include "fnf/error.h"
#include "sim/fingerprint.h"

namespace fnf::sim {
namespace {

// The guest's view of the state. Its keys get a prefix that sorts after the simulator's own keys.
class GuestState final : public State {
 public:
  GuestState(State& host, bool writable) : host_(host), writable_(writable) {}

  std::optional<std::string> get(std::string_view key) override { return host_.get(prefixed(key)); }
  void put(std::string_view key, std::string_view value) override {
    writable().put(prefixed(key), value);
  }
  void erase(std::string_view key) override { writable().erase(prefixed(key)); }
  void scan(std::string_view first, std::string_view end, const Visitor& visit) override {
    host_.scan(
        prefixed(first), end.empty() ? "" : prefixed(end),
        [&](std::string_view key, std::string_view value) { return visit(key.substr(1), value); });
  }

 private:
  static std::string prefixed(std::string_view key) { return std::string(1, 'g').append(key); }

  State& writable() {
    if (!writable_) throw Error("check_state may only read");
    return host_;
  }

  State& host_;
  const bool writable_;
};

bool routes_alike(const Application& application, ByteView request, std::uint32_t version) {
  const std::optional<Partition> then = application.partition_in_version(request, version);
  const std::optional<Partition> newest =
      application.partition_in_version(request, application.newest_app_version());
  if (!then || !newest) return !then && !newest;
  return then->kind == newest->kind && then->key == newest->key && then->bucket == newest->bucket;
}

std::string current_error() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception of unknown type";
  }
}

}  // namespace

Bytes Guest::make_request(std::uint64_t random) const {
  Bytes request = options_.make_request(random);
  if (request.size() <= kRequestBytesMax) return request;
  throw Error("a simulated request may have " + std::to_string(kRequestBytesMax) + " bytes");
}

Guest::Answer Guest::execute(const Request& request, State& state) {
  GuestState own(state, true);
  try {
    // The workload routes requests as the newest version does. Where this version routes
    // differently, a real client would have chosen another bucket, so the request must not run.
    if (!routes_alike(application_, request.data, request.app_version))
      return {true, fingerprint("not routed for this version")};
    const std::string reply = application_.execute(
        {request.data, request.client, Settings().reply_bytes_max, request.app_version}, own);
    ++report_.executed;
    check(state);
    return {false, fingerprint(reply)};
  } catch (...) {
    ++report_.failed;
    return {true, fingerprint(current_error())};
  }
}

void Guest::check(State& state) {
  if (!options_.check_state || !report_.violations.empty()) return;
  GuestState readable(state, false);
  try {
    options_.check_state(readable);
  } catch (...) {
    report_.violations.push_back("check_state: " + printable(current_error()));
  }
}

}  // namespace fnf::sim
