#include "crypto/secret.h"

#include <sodium.h>

#include <new>

#include "crypto/sodium_start.h"

namespace fnf {

Secret::Secret(ByteView bytes) : size_(bytes.size()) {
  if (bytes.empty()) return;
  start_sodium();
  auto* memory = static_cast<char*>(sodium_malloc(size_));
  if (memory == nullptr) throw std::bad_alloc();
  bytes.copy(memory, size_);
  sodium_mprotect_readonly(memory);
  data_.reset(memory, sodium_free);
}

void wipe(Bytes& bytes) { sodium_memzero(bytes.data(), bytes.size()); }

Bytes random_bytes(std::size_t size) {
  start_sodium();
  Bytes bytes(size, '\0');
  randombytes_buf(bytes.data(), size);
  return bytes;
}

}  // namespace fnf
