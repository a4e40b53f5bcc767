#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "fnf/client.h"

namespace fnf::test {

// A fixed set of keys in a `kv` cluster. Each round of writes gives every key another value, and
// the same on every machine.
class Values {
 public:
  Values(std::string name, std::size_t keys, std::size_t value_bytes,
         std::uint64_t rounds_written = 0)
      : name_(std::move(name)), keys_(keys), value_bytes_(value_bytes), round_(rounds_written) {}

  // Each returns once all its requests are answered.
  void write(const Cluster& cluster);
  void write(Client& client);
  void expect_stored(const Cluster& cluster) const;

 private:
  [[nodiscard]] std::string key_name(std::size_t key) const;
  [[nodiscard]] std::string value(std::size_t key) const;

  std::string name_;
  std::size_t keys_;
  std::size_t value_bytes_;
  std::uint64_t round_;
};

}  // namespace fnf::test
