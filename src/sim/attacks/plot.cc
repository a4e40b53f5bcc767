#include "sim/attacks/plot.h"

#include <algorithm>
#include <array>

namespace fnf::sim {

Plot::Plot(const Membership& membership, const SignatureScheme& scheme,
           std::map<ReplicaId, Secrets> secrets, SigningKey client, Random draws)
    : members(membership),
      signatures(scheme),
      random(draws),
      secrets_(std::move(secrets)),
      client_(std::move(client)) {
  for (const ReplicaId id : members.ids()) (is_faulty(id) ? faulty : correct).push_back(id);
  random.shuffle(correct);
}

bool Plot::is_spare(ReplicaId replica) const {
  const auto needed = static_cast<std::ptrdiff_t>(members.quorum() - faulty.size());
  return std::find(correct.begin() + needed, correct.end(), replica) != correct.end();
}

Vote Plot::vote(ReplicaId signer, Phase phase, const Header& header) {
  return {phase, header,
          secrets_.at(signer).certificates->sign(statement(members.identity, phase, header))};
}

std::optional<Certificate> Plot::certify(Phase phase, const Header& header,
                                         std::map<ReplicaId, Bytes> shares) {
  for (const ReplicaId signer : faulty) shares[signer] = vote(signer, phase, header).share;
  if (shares.size() < members.quorum()) return std::nullopt;
  std::vector<CertificateScheme::Share> parts;
  for (const auto& [signer, share] : shares) {
    if (parts.size() < members.quorum()) parts.push_back({signer, share});
  }
  return Certificate{phase, header,
                     secrets_.begin()->second.certificates->combine(parts).value_or(Bytes())};
}

SharedBytes Plot::sign(const BundleHead& head, ByteView requests) const {
  std::array bodies{bundle_body(head, requests)};
  sign_bundles(bodies, members.identity, client_, signatures);
  return SharedBytes(std::move(bodies.front()));
}

// The requests are all withdrawn, because those are valid for any application and any bucket.
SharedBytes Plot::junk_bundle(Epoch epoch, BucketId bucket, std::uint64_t requests_max) {
  const Settings& settings = members.settings;
  const auto count =
      static_cast<std::uint32_t>(std::min({requests_max, settings.batch_requests_max,
                                           settings.client_window, settings.batch_bytes_max / 2}));
  Bytes requests;
  for (std::uint32_t i = 0; i < count; ++i) pack_request(requests, std::nullopt);
  ++junk_number_;
  return sign({{epoch + 1, bucket, client(), {}}, junk_number_, junk_number_, count}, requests);
}

}  // namespace fnf::sim
