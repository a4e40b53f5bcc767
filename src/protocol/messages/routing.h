#pragma once

#include <optional>

#include "fnf/application.h"
#include "protocol/messages/membership.h"

namespace fnf {

// Routing maps each request to a bucket. Buckets divide the requests among the leaders: each bucket
// has one leader in an epoch. Clients and replicas must compute the same mapping.
//
// Returns the bucket of a partition key.
BucketId hash_to_bucket(ByteView key, std::uint32_t buckets);

// Throws Error unless `application` is the one that the cluster runs, and supports the cluster's
// `order` setting.
void require_application(const Membership& members, const Application& application);

// Returns the bucket to which a request belongs (rule C2). That is `session_bucket` if the
// request's contents do not decide it, as in total order. Returns nothing if the application fails
// to give the request's partition.
std::optional<BucketId> bucket_of(const Membership& members, const Application& application,
                                  ByteView request, const PublicKey& client,
                                  BucketId session_bucket, std::uint32_t app_version = 1);

// Whether the application declares that the request only reads (rule Q1). Never throws.
bool is_read_only(const Application& application, ByteView request);

}  // namespace fnf
