#include <ostream>
#include <sstream>

#include "cluster/cluster_file.h"
#include "cluster/settings_table.h"

namespace fnf {
namespace {

// Nothing written here needs escaping: names and hosts hold no quotes or backslashes.
std::string in_quotes(const std::string& text) { return '"' + text + '"'; }

void write_keys(std::ostream& out, const ClusterDescription& description) {
  out << "\n# The BLS12-381 key that \"bls\" certificates verify under.\n"
      << "group_key = " << in_quotes(to_hex(view(description.certificate_keys.group))) << "\n"
      << "\n# The Ed25519 keys of the clients that may send requests at first. Do not edit this "
         "list once\n"
      << "# the cluster has run: `fnf clients` adds and revokes keys.\n"
      << "clients = [\n";
  for (const PublicKey& key : description.clients) {
    out << "  " << in_quotes(to_hex(view(key))) << ",\n";
  }
  out << "]\n";
}

void write_settings(std::ostream& out, const Settings& settings) {
  out << "\n# All replicas and clients must agree on these, but for journal_bytes. One left out\n"
      << "# takes its default. Most cannot change once the cluster has run.\n"
      << "[settings]\n";
  for (const SettingRow& row : setting_rows()) {
    const std::string value = row.get(settings);
    out << "\n# " << row.comment << "\n# Takes " << row.allowed_values() << ".\n"
        << row.name << " = " << (row.is_number() || row.is_flag() ? value : in_quotes(value))
        << "\n";
  }
}

void write_replica(std::ostream& out, const ClusterDescription& description, std::uint32_t id) {
  const ReplicaDescription& replica = description.replicas[id];
  const BlsPublicKey& certificate_key = description.certificate_keys.shares[id];
  out << "\n[[replicas]]\n"
      << "id = " << std::to_string(id) << "\n"
      << "peer_address = " << in_quotes(replica.peer_address.text()) << "\n"
      << "client_address = " << in_quotes(replica.client_address.text()) << "\n"
      << "metrics_address = " << in_quotes(replica.metrics_address.text()) << "\n"
      << "key = " << in_quotes(to_hex(view(replica.key))) << "\n"
      << "certificate_key = " << in_quotes(to_hex(view(certificate_key))) << "\n";
}

}  // namespace

std::string cluster_file_text(const ClusterDescription& description) {
  std::ostringstream out;
  out << "# An fnf cluster. This file is public: every replica and every client needs a copy.\n"
      << "format = " << kClusterFileFormat << "\n";
  if (description.ceremony) {
    out << "\n# How the cluster was made: the versions that it began with, and a digest of its "
           "key\n"
        << "# ceremony if it had one. Never edit or remove this.\n"
        << "ceremony = " << in_quotes(to_hex(view(*description.ceremony))) << "\n";
  }
  write_keys(out, description);
  write_settings(out, description.settings);
  out << "\n# The replicas, in the order of their ids. Addresses may change, but keys may not.\n";
  for (std::uint32_t id = 0; id < description.size(); ++id) write_replica(out, description, id);
  return out.str();
}

}  // namespace fnf
