#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "protocol/messages/bundle.h"
#include "protocol/messages/messages.h"

namespace fnf {

// A value whose form and signatures have been checked. Only the Verifier and the Certifier can make
// one, so code that takes a Verified<T> cannot be handed unchecked input by mistake. The value is
// immutable, and copies share it.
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

// What the protocol needs to know of a bundle that is already in a batch.
struct BundleSummary {
  BucketId bucket{};
  // The bundle's leaf in a batch's Merkle tree. It identifies the bundle, including its signature.
  Digest leaf{};
};

// A client's bundle (see bundle.h), with the facts that the Verifier has read from it.
struct Bundle : BundleSummary {
  PublicKey client{};
  std::uint32_t requests = 0;
  SharedBytes bytes;
  // The lowest version of the application under which an epoch may accept the bundle (rule N6).
  std::uint32_t app_version = 1;
};

// A batch, with a summary of each bundle in it.
struct ParsedBatch : Batch {
  std::vector<BundleSummary> contents;
};

}  // namespace fnf
