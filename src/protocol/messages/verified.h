#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "protocol/messages/bundle.h"
#include "protocol/messages/messages.h"

namespace fnf {

// A value whose signatures and form have been checked. Immutable; copies share it.
template <class T>
class Verified {
 public:
  const T& operator*() const { return *value_; }
  const T* operator->() const { return value_.get(); }

 private:
  friend class Verifier;
  friend class Certifier;

  explicit Verified(T value) : value_(std::make_shared<const T>(std::move(value))) {}

  std::shared_ptr<const T> value_;
};

struct BundleSummary {
  BucketId bucket{};
  Digest leaf{};  // In its batch's Merkle tree. It identifies the bundle, signature and all.
};

struct Bundle : BundleSummary {
  PublicKey client{};
  std::uint32_t requests = 0;
  SharedBytes bytes;
  // The first version of the application from which on an epoch may take it (rule N6).
  std::uint32_t app_version = 1;
};

struct ParsedBatch : Batch {
  std::vector<BundleSummary> contents;
};

}  // namespace fnf
