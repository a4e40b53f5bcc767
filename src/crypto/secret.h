#pragma once

#include <cstddef>
#include <memory>

#include "base/bytes.h"

namespace fnf {

// Immutable secret bytes in guarded memory. Copies share that memory, which is wiped when the last
// copy is destroyed.
class Secret {
 public:
  Secret() = default;
  explicit Secret(ByteView bytes);

  [[nodiscard]] ByteView view() const { return {data_.get(), size_}; }

 private:
  std::shared_ptr<const char> data_;
  std::size_t size_ = 0;
};

// Overwrites a buffer that held a secret.
void wipe(Bytes& bytes);

// Returns bytes from the operating system's random source.
Bytes random_bytes(std::size_t size);

}  // namespace fnf
