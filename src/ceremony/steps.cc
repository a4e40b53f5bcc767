#include "ceremony/steps.h"

#include "base/quorum.h"
#include "cluster/cluster_file.h"
#include "cluster/files.h"
#include "cluster/local_settings.h"
#include "cluster/public_keys.h"
#include "cluster/secrets.h"
#include "fnf/error.h"

namespace fnf::ceremony {
namespace {

namespace fs = std::filesystem;

fs::path box_path(const Seat& seat) { return ceremony_key_path(seat.folder, seat.id); }

struct OwnKeys {
  SigningKey signing;
  Secret box;
};

void require_no_cluster(const Seat& seat) {
  if (!name_is_taken(cluster_file_path(seat.folder))) return;
  throw Error(seat.folder.string() + " already holds a cluster, which is never overwritten");
}

// Reads our keys and checks that the plan lists them, because whoever made the plan could have put
// other keys in their place.
OwnKeys read_own_keys(const Seat& seat, const Plan& plan) {
  require_no_cluster(seat);
  const KnownSecrets secrets({seat.folder}, plan.clients);
  for (const PublicKey& key : plan.clients) secrets.refuse(key, "a client key in the plan");
  OwnKeys own{read_signing_key(signing_key_path(seat.folder, seat.id)),
              read_secret(box_path(seat), kCeremonyKeyKind)};
  const Identity* listed = raw(seat.id) < plan.size() ? &plan.operators[raw(seat.id)] : nullptr;
  if (listed != nullptr && listed->replica.key == own.signing.public_key() &&
      listed->ceremony_key == box_key_of(own.box))
    return own;
  throw Error("the plan does not list " + seat.identity_path().string() + " as replica " +
              std::to_string(raw(seat.id)));
}

}  // namespace

fs::path Seat::identity_path() const { return replica_folder(folder, id).concat(".identity"); }
fs::path Seat::dealing_path() const { return replica_folder(folder, id).concat(".dealing"); }

void publish(const fs::path& path, const std::string& text) {
  NewFiles(path.parent_path()).commit(path, text);
}

void make_identity(const Seat& seat, const Address& first) {
  require_no_cluster(seat);
  if (raw(seat.id) >= kReplicasMax) throw Error("an id is below " + std::to_string(kReplicasMax));
  if (first.port > UINT16_MAX - 2)
    throw Error("a replica needs three ports, and none is above 65535");
  const auto address = [&](int offset) {
    return Address{first.host, static_cast<std::uint16_t>(first.port + offset)};
  };
  const OwnKeys own{SigningKey::generate(), make_box_secret()};
  Identity identity{
      seat.id, {own.signing.public_key(), address(0), address(1), address(2)}, box_key_of(own.box)};
  identity.sign(own.signing);

  NewFiles files(seat.folder);
  const fs::path home = replica_folder(seat.folder, seat.id);
  files.add_folder(home);
  write_signing_key(files, signing_key_path(seat.folder, seat.id), own.signing);
  write_secret(files, box_path(seat), kCeremonyKeyKind, own.box.view());
  files.add_file(home / "local.toml", local_settings_template(first.port),
                 NewFiles::Access::everyone);
  files.commit(seat.identity_path(), identity.text());
}

void deal(const Seat& seat, const Plan& plan) {
  publish(seat.dealing_path(),
          Dealing::make(plan, seat.id, read_own_keys(seat, plan).signing).text());
}

Outcome finish(const Seat& seat, const Plan& plan, std::span<const Paper> dealings,
               std::uint32_t app_version) {
  Outcome outcome = conclude(plan, dealings, seat.id, read_own_keys(seat, plan).box);
  outcome.cluster.set_first_versions(app_version);
  NewFiles files(seat.folder);
  write_certificate_share(files, seat.folder, seat.id, outcome.share);
  const fs::path data = read_local_settings(outcome.cluster, seat.folder, seat.id).data_folder;
  write_first_journal(files, data, outcome.cluster.identity, seat.id);
  files.commit(cluster_file_path(seat.folder), cluster_file_text(outcome.cluster));
  // The ceremony key must be deleted. With it, anyone could decrypt our share from the public
  // dealings. It would also let this step run again, and create an empty journal that claims that
  // the replica has never voted.
  if (std::error_code error; !fs::remove(box_path(seat), error))
    throw Error("the cluster is ready, but you must delete " + box_path(seat).string() + ": " +
                error.message());
  return outcome;
}

}  // namespace fnf::ceremony
