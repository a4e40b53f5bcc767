#include <iostream>
#include <thread>

#include "ceremony/key_change_file.h"
#include "ceremony/steps.h"
#include "cli/key_flags.h"
#include "cli/operator_commands.h"
#include "cli/output_file.h"
#include "cli/text.h"
#include "client/ask_all.h"
#include "cluster/files.h"
#include "cluster/secrets.h"
#include "fnf/error.h"

namespace fnf::cli {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::milliseconds kAnswerTimeout = 3s;

// Returns the latest list of keys that f+1 replicas report, so that at least one correct replica
// has it.
std::optional<ClientKeys> agreed_keys(const std::vector<ReplicaStatus>& statuses) {
  std::optional<ClientKeys> latest;
  for (const ReplicaStatus& one : statuses) {
    const auto agrees = [&](const ReplicaStatus& other) {
      return other.reachable && other.key_changes == one.key_changes &&
             std::ranges::is_permutation(other.clients, one.clients);
    };
    if (std::ranges::count_if(statuses, agrees) <
            weak_quorum(static_cast<std::uint32_t>(statuses.size())) ||
        (latest && latest->changes >= one.key_changes)) {
      continue;
    }
    latest = {one.key_changes, {}};
    for (const std::string& key : one.clients)
      latest->keys.push_back(to_array<PublicKey>(key).value());
    std::ranges::sort(latest->keys);
  }
  return latest;
}

ClientKeys current_keys(const Cluster& cluster) {
  if (std::optional<ClientKeys> keys = agreed_keys(query_status(cluster, kAnswerTimeout)))
    return *keys;
  throw Error("too few replicas answer to tell which keys are authorized; see `fnf status`");
}

bool lists(const ClientKeys& clients, const PublicKey& key) {
  return std::ranges::binary_search(clients.keys, key);
}

void print(const KeyChange& change) {
  std::cout << "Change " << change.number << ":\n";
  for (const PublicKey& key : change.added) std::cout << "  add " << to_hex(view(key)) << "\n";
  for (const PublicKey& key : change.revoked) std::cout << "  revoke " << to_hex(view(key)) << "\n";
}

std::string signatures_of(const Cluster& cluster, const KeyChange& change) {
  return std::to_string(change.approvals.size()) + " of the " +
         std::to_string(weak_quorum(cluster.replicas())) + " signatures needed";
}

// Collects the secrets that the user might paste by mistake: those in nearby files, and those of
// the keys that the cluster knows.
KnownSecrets secrets_near(const Cluster& cluster, const std::filesystem::path& file,
                          std::vector<PublicKey> known) {
  const ClusterDescription& description = ClusterDescription::of(cluster);
  known.insert(known.end(), description.clients.begin(), description.clients.end());
  for (const ReplicaDescription& replica : description.replicas) known.push_back(replica.key);
  return {{cluster.folder(), file.parent_path(), "."}, known};
}

KeyChange read_change(const Cluster& cluster, const std::string& file) {
  KeyChange change =
      ceremony::parse_key_change(ClusterDescription::of(cluster), ceremony::Paper::read(file));
  const KnownSecrets secrets = secrets_near(cluster, file, change.revoked);
  for (const PublicKey& key : change.added) secrets.refuse(key, "a key that " + file + " adds");
  return change;
}

int report(const KeyChange& change, const ClientKeys& now) {
  const auto listed = [&](const PublicKey& key) { return lists(now, key); };
  if (!std::ranges::all_of(change.added, listed) || std::ranges::any_of(change.revoked, listed)) {
    throw Error("the number " + std::to_string(change.number) +
                " is used up, and the keys differ from this change; propose it again");
  }
  std::cout << "Change " << change.number << " is in effect.\n";
  return kExitOk;
}

}  // namespace

int run(const KeygenCommand& command) {
  const std::filesystem::path path = command.file;
  if (!name_is_taken(path)) {
    NewFiles files(path.parent_path());
    write_signing_key(files, path, SigningKey::generate());
    files.commit();
  }
  std::cout << to_hex(view(read_signing_key(path).public_key())) << "\n";
  return kExitOk;
}

int run(const ListKeysCommand& command) {
  for (const PublicKey& key : current_keys(Cluster::open(command.folder)).keys) {
    std::cout << to_hex(view(key)) << "\n";
    if (!is_valid_public_key(key))
      complain("the key that begins " + to_hex(view(key).substr(0, 4)) +
               " is not a valid Ed25519 public key: revoke it");
  }
  return kExitOk;
}

int run(const ProposeKeysCommand& command) {
  const Cluster cluster = Cluster::open(command.folder);
  const std::vector<PublicKey> added = parse_keys("--add", command.added);
  const std::vector<PublicKey> revoked = parse_keys("--revoke", command.revoked);
  require_public_keys("--add", added, secrets_near(cluster, command.file, added));
  KeyChange change = ceremony::make_key_change(ClusterDescription::of(cluster), 1, added, revoked);
  const ClientKeys now = current_keys(cluster);
  require_public_keys("--add", added, KnownSecrets({}, now.keys));
  change.number = now.changes + 1;
  for (const PublicKey& key : change.added) {
    if (lists(now, key)) throw Error(to_hex(view(key)) + " is authorized already");
  }
  for (std::size_t at = 0; at < revoked.size(); ++at) {
    if (!lists(now, revoked[at])) {
      throw Error(key_name("--revoke", at, revoked.size()) +
                  " is not authorized; `fnf clients list` prints the keys that are");
    }
  }
  if (now.keys.size() + change.added.size() - change.revoked.size() > kClientKeysMax)
    throw Error("there may be " + std::to_string(kClientKeysMax) + " client keys at most");
  ceremony::publish(command.file,
                    ceremony::key_change_text(ClusterDescription::of(cluster), change));
  print(change);
  std::cout << command.file << " has " << signatures_of(cluster, change) << ".\n";
  return kExitOk;
}

int run(const SignKeysCommand& command) {
  const Cluster cluster = Cluster::open(command.seat.folder);
  const ReplicaId self{command.seat.id};
  const SigningKey key = read_replica_secrets(cluster, self).key;
  KeyChange change = read_change(cluster, command.file);
  // The file comes from other operators, and a signature cannot be taken back, so check that the
  // user meant exactly this change.
  if (!std::ranges::is_permutation(change.added, parse_keys("--add", command.added)) ||
      !std::ranges::is_permutation(change.revoked, parse_keys("--revoke", command.revoked))) {
    print(change);
    throw Error("nothing was signed: --add and --revoke must name exactly the keys in " +
                command.file);
  }
  if (const ClientKeys now = current_keys(cluster); !now.awaits(change))
    throw Error("nothing was signed: the next change is number " + std::to_string(now.changes + 1) +
                ", not " + std::to_string(change.number));
  ceremony::add_approval(
      change,
      {self, ed25519().sign(key, statement(ClusterDescription::of(cluster).identity, change))});
  OutputFile(command.file, OutputFile::kKeyChange)
      .write(ceremony::key_change_text(ClusterDescription::of(cluster), change));
  print(change);
  std::cout << command.file << " has " << signatures_of(cluster, change) << ".\n";
  return kExitOk;
}

// Replicas forget a pending change when they restart, so this submits it repeatedly until it takes
// effect.
int run(const SubmitKeysCommand& command) {
  const Cluster cluster = Cluster::open(command.folder);
  KeyChange change = read_change(cluster, command.file);
  if (change.approvals.size() < weak_quorum(cluster.replicas()))
    throw Error(command.file + " has only " + signatures_of(cluster, change));
  change.approvals.resize(weak_quorum(cluster.replicas()));
  const auto deadline = std::chrono::steady_clock::now() + to_milliseconds(command.timeout_seconds);
  for (; std::chrono::steady_clock::now() < deadline; std::this_thread::sleep_for(200ms)) {
    const std::optional<ClientKeys> now = agreed_keys(ask_all(cluster, change, kAnswerTimeout));
    if (now && now->changes >= change.number) return report(change, *now);
  }
  complain("change " + std::to_string(change.number) +
           " is not in effect yet; see `fnf status`, and submit it again");
  return kExitOutcomeUnknown;
}

}  // namespace fnf::cli
