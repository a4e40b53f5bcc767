#include "protocol/verify/verifier.h"

#include "base/costs.h"
#include "protocol/messages/batch_tree.h"
#include "protocol/messages/routing.h"

namespace fnf {
namespace {

Header header_of(const Slot& slot, const ParsedBatch& batch, std::uint64_t requests) {
  std::vector<Digest> leaves{cut_leaf(batch.cut)};
  for (const BundleSummary& bundle : batch.contents) leaves.push_back(bundle.leaf);
  return {slot, requests, requests > 0 ? 1U : 0U, merkle_root(leaves)};
}

// Describes a bundle without checking it.
std::variant<Reject, Bundle> summarise(ByteView bytes) {
  const std::optional<BundleView> bundle = parse_bundle(bytes);
  if (!bundle) return Reject::malformed;
  const BundleHead& head = bundle->head;
  return Bundle{{head.session.bucket, batch_leaf(merkle_leaf(bundle->body), bundle->proof)},
                head.session.client,
                head.count};
}

}  // namespace

Duration Verifier::cost_of_step(const VerifierJob& job) {
  Duration total = cost::kFrame;
  const auto add = [&](std::size_t bytes, bool has_signature) {
    total += cost::kReceivedByte * static_cast<std::int64_t>(bytes);
    if (has_signature) total += cost::kSignature;
  };
  if (const auto* work = std::get_if<CheckBatch>(&job)) {
    ByteReader bundles(work->batch.bundles.view().substr(work->checked_bytes));
    for (std::size_t count = 0; count < kBundlesPerStep && !bundles.finished(); ++count)
      add(bundles.sized().size(), !work->certified);
  } else {
    for (const SharedBytes& bundle : std::get<CheckBundles>(job).bundles) add(bundle.size(), true);
  }
  return total;
}

bool Verifier::step(VerifierJob& job, std::vector<Input>& results) {
  if (auto* work = std::get_if<CheckBatch>(&job)) {
    const Slot slot = work->batch.header.slot;
    auto result = step(*work);
    if (!result) return false;
    results.emplace_back(BatchChecked{work->from, slot, *std::move(result), work->permit});
    return true;
  }
  auto& work = std::get<CheckBundles>(job);
  for (SharedBytes& bytes : work.bundles) {
    auto result = check(std::move(bytes));
    if (auto* bundle = std::get_if<Verified<Bundle>>(&result)) {
      results.emplace_back(Submitted{std::move(*bundle), work.origin, work.permit});
    } else {
      // A correct sender never includes a bad bundle, so the rest are not worth verifying.
      results.emplace_back(Rejected{std::get<Reject>(result), work.origin});
      break;
    }
  }
  return true;
}

std::variant<Reject, Verified<Bundle>> Verifier::check(SharedBytes bundle) {
  auto result = inspect(bundle.view(), nullptr);
  if (const auto* reason = std::get_if<Reject>(&result)) return *reason;
  auto& inspected = std::get<Bundle>(result);
  inspected.bytes = std::move(bundle);
  return Verified<Bundle>(std::move(inspected));
}

std::variant<Reject, Verified<ParsedBatch>> Verifier::check(Batch batch, const ClientKeys& clients,
                                                            std::uint32_t app_version) {
  CheckBatch work{{}, std::move(batch), {}, clients, app_version};
  while (true) {
    if (auto result = step(work)) return *std::move(result);
  }
}

std::optional<std::variant<Reject, Verified<ParsedBatch>>> Verifier::step(CheckBatch& work) {
  const ByteView all = work.batch.bundles.view();
  if (all.size() > batch_bytes_limit(members_.settings)) return Reject::oversized_batch;
  ByteReader bundles(all.substr(work.checked_bytes));
  for (std::size_t count = 0; count < kBundlesPerStep && !bundles.finished(); ++count) {
    const ByteView bytes = bundles.sized();
    const auto result = work.certified ? summarise(bytes) : inspect(bytes, &work.clients);
    if (const auto* reason = std::get_if<Reject>(&result)) return *reason;
    const auto& bundle = std::get<Bundle>(result);
    if (bundle.app_version > work.app_version) return Reject::wrong_bucket;
    work.requests += bundle.requests;
    if (work.requests > members_.settings.batch_requests_max) return Reject::oversized_batch;
    work.contents.push_back({bundle.bucket, bundle.leaf});
  }
  work.checked_bytes = all.size() - bundles.rest().size();
  if (work.checked_bytes < all.size()) return std::nullopt;
  ParsedBatch parsed{std::move(work.batch), std::move(work.contents)};
  if (parsed.header != header_of(parsed.header.slot, parsed, work.requests))
    return Reject::wrong_digest;
  return Verified<ParsedBatch>(std::move(parsed));
}

Verified<ParsedBatch> Verifier::assemble(const Slot& slot, Cut cut,
                                         std::span<const Verified<Bundle>> bundles) {
  std::size_t size = 0;
  for (const auto& bundle : bundles) size += bundle->bytes.size() + kRequestOverheadBytesMax;
  Bytes bytes;
  bytes.reserve(size);
  ParsedBatch batch;
  std::uint64_t requests = 0;
  for (const auto& bundle : bundles) {
    ByteWriter(bytes).sized(bundle->bytes.view());
    batch.contents.push_back({bundle->bucket, bundle->leaf});
    requests += bundle->requests;
  }
  batch.cut = std::move(cut);
  batch.bundles = SharedBytes(std::move(bytes));
  batch.header = header_of(slot, batch, requests);
  return Verified<ParsedBatch>(std::move(batch));
}

std::variant<Reject, Bundle> Verifier::inspect(ByteView bytes, const ClientKeys* clients) {
  const std::optional<BundleView> bundle = parse_bundle(bytes);
  if (!bundle) return Reject::malformed;
  const BundleHead& head = bundle->head;
  const Settings& settings = members_.settings;
  if (clients != nullptr && !clients->authorizes(members_, head.session.client))
    return Reject::unknown_client;
  if (raw(head.session.bucket) >= members_.buckets()) return Reject::wrong_bucket;
  if (head.first < head.acknowledged || head.end() - head.acknowledged > settings.client_window) {
    return Reject::outside_client_window;
  }
  const Digest body_leaf = merkle_leaf(bundle->body);
  if (!check_signature(*bundle, body_leaf)) return Reject::bad_signature;
  std::uint32_t app_version = 1;
  if (const auto reason = check_requests(*bundle, app_version)) return *reason;
  // Reject a bundle that fits in no batch. No leader could propose it, so a correct leader would be
  // accused of delaying it.
  if (head.count > settings.batch_requests_max ||
      bundle->requests.size() + kBundleOverheadBytesMax > batch_bytes_limit(settings)) {
    return Reject::oversized_batch;
  }
  return Bundle{{head.session.bucket, batch_leaf(body_leaf, bundle->proof)},
                head.session.client,
                head.count,
                {},
                app_version};
}

std::optional<Reject> Verifier::check_requests(const BundleView& bundle,
                                               std::uint32_t& app_version) const {
  const SessionId& session = bundle.head.session;
  ByteReader requests(bundle.requests);
  for (std::uint32_t i = 0; i < bundle.head.count; ++i) {
    const std::optional<ByteView> request = next_request(requests);
    if (!requests.ok()) return Reject::malformed;
    if (!request) continue;
    if (request->size() > members_.settings.request_bytes_max) return Reject::oversized_request;
    // The client may have routed the request just before an upgrade, so accept the bucket that any
    // version of the application gives it (rule N6).
    std::uint32_t version = 1;
    while (bucket_of(members_, application_, *request, session.client, session.bucket, version) !=
           session.bucket) {
      if (++version > application_.newest_app_version()) return Reject::wrong_bucket;
    }
    app_version = std::max(app_version, version);
  }
  if (!requests.finished()) return Reject::malformed;
  return std::nullopt;
}

bool Verifier::check_signature(const BundleView& bundle, const Digest& body_leaf) const {
  const std::optional<Digest> root =
      merkle_root_from_path(body_leaf, bundle.leaf_index, bundle.leaf_count, bundle.path);
  if (!root) return false;
  return signatures_.verify(bundle.head.session.client,
                            bundles_statement(members_.identity, bundle.leaf_count, *root),
                            bundle.signature);
}

}  // namespace fnf
