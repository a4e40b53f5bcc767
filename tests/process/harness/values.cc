#include "process/harness/values.h"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "apps/apps.h"
#include "apps/kv.h"
#include "process/harness/process.h"

namespace fnf::test {
namespace {

using TextOf = std::function<std::string(std::size_t)>;

void expect_replies(Client& client, std::size_t count, const TextOf& request, const TextOf& reply) {
  std::atomic<std::size_t> open = 0;
  std::atomic<bool> failed = false;
  for (std::size_t i = 0; i < count && !failed; ++i) {
    const auto done = [&, i](const Result& result) {
      if (result.reply != reply(i) && !failed.exchange(true)) {
        ADD_FAILURE() << "key " << i << " got \"" << result.reply.substr(0, 40) << "\" "
                      << result.error;
      }
      --open;
    };
    ++open;
    client.submit(request(i), done, {.timeout = kPatience});
  }
  while (open > 0) std::this_thread::sleep_for(1ms);
}

}  // namespace

std::string Values::key_name(std::size_t key) const { return name_ + ":" + std::to_string(key); }

std::string Values::value(std::size_t key) const {
  std::string text = std::to_string(key) + " of round " + std::to_string(round_) + ";";
  while (text.size() < value_bytes_) text += text;
  text.resize(value_bytes_);
  return text;
}

void Values::write(const Cluster& cluster) {
  ClientOptions options;
  // All that is unanswered is sent again in each epoch, which a sanitizer leaves no time for.
  if constexpr (FNF_SANITIZED != 0) options.outstanding_bytes_max = std::size_t{1} << 19U;
  Client client(cluster, make_application("kv"), options);
  write(client);
}

void Values::write(Client& client) {
  ++round_;
  expect_replies(
      client, keys_, [&](std::size_t key) { return kv::set(key_name(key), value(key)); },
      [](std::size_t) { return "+OK"; });
}

void Values::expect_stored(const Cluster& cluster) const {
  Client client(cluster, make_application("kv"));
  expect_replies(
      client, keys_, [&](std::size_t key) { return kv::get(key_name(key)); },
      [&](std::size_t key) { return "$" + value(key); });
}

}  // namespace fnf::test
