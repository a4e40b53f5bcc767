#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "fnf/error.h"

namespace fnf {

// The contents of a key file: a client's or a replica's signing key, or a replica's share of the
// cluster's threshold key. It is immutable, cheap to copy, and safe to share between threads.
// Copies share one piece of guarded memory, which is wiped when the last copy is destroyed.
class SecretKey {
 public:
  struct Data;  // Not part of the API.

  // An empty key, which means "not set" in options.
  SecretKey() = default;

  // Takes the text of a key file. Throws Error if it is not one. No error quotes the text.
  static SecretKey parse(std::string_view text);
  // Throws Error if the file is missing or is not a key file.
  static SecretKey read(const std::filesystem::path& file);

  // The text of a key file, or an empty string for an empty key. The caller must protect it.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool empty() const { return data_ == nullptr; }

 private:
  std::shared_ptr<const Data> data_;
};

// The two secrets of one replica.
struct ReplicaKeys {
  SecretKey signing{};      // In a cluster's folder, this is replica-ID/replica.key.
  SecretKey certificate{};  // In a cluster's folder, this is replica-ID/certificate.key.
};

}  // namespace fnf
