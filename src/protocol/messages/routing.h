#pragma once

#include <optional>

#include "fnf/application.h"
#include "protocol/messages/membership.h"

namespace fnf {

BucketId hash_to_bucket(ByteView key, std::uint32_t buckets);

// Throws Error unless `application` is the one that the cluster runs, and suits its order.
void require_application(const Membership& members, const Application& application);

// The bucket that a request must travel in (rule C2). `session_bucket` is the answer where the
// request itself does not decide. Empty if the application fails to name a partition.
std::optional<BucketId> bucket_of(const Membership& members, const Application& application,
                                  ByteView request, const PublicKey& client,
                                  BucketId session_bucket, std::uint32_t app_version = 1);

}  // namespace fnf
