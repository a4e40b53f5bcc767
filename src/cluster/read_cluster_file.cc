
#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "base/quorum.h"
#include "cluster/cluster_file.h"
#include "cluster/data_location.h"
#include "cluster/error_code.h"
#include "cluster/files.h"
#include "cluster/public_keys.h"
#include "cluster/secrets.h"
#include "cluster/settings_table.h"
#include "cluster/text.h"
#include "cluster/toml_reader.h"
#include "fnf/error.h"
#include "protocol/messages/client_keys.h"

namespace fnf {
namespace {

constexpr std::array<std::string_view, 6> kTopNames{"format",  "ceremony", "group_key",
                                                    "clients", "settings", "replicas"};
constexpr std::array<std::string_view, 6> kReplicaNames{
    "id", "peer_address", "client_address", "metrics_address", "key", "certificate_key"};

std::string advice_for(std::string_view unknown, std::span<const std::string_view> names) {
  const std::span<const SettingRow> rows = setting_rows();
  if (std::any_of(rows.begin(), rows.end(), [&](const auto& row) { return row.name == unknown; })) {
    return "it belongs under [settings]";
  }
  // The misspelt name may be a setting's, and misplaced as well.
  std::vector<std::string_view> candidates(names.begin(), names.end());
  for (const SettingRow& row : rows) candidates.push_back(row.name);
  const std::string_view nearest = nearest_name(unknown, candidates);
  const bool belongs_here = std::find(names.begin(), names.end(), nearest) != names.end();
  return "the nearest valid name is " + quote(nearest) + (belongs_here ? "" : ", under [settings]");
}

class Reader : TomlReader {
 public:
  Reader(std::string file, std::optional<std::filesystem::path> folder)
      : TomlReader(std::move(file)), folder_(std::move(folder)) {}

  ClusterDescription read(std::string_view text) {
    const toml::table top = parse(text);
    // Check the format first, because a newer one may differ in everything else.
    check_format(required(top, "format"));
    check_names(top, kTopNames);
    result_.certificate_keys.group = bls_key(required(top, "group_key"));
    read_replicas(required(top, "replicas"));
    read_clients(required(top, "clients"));
    if (top.contains("ceremony")) result_.ceremony = key<Digest>(required(top, "ceremony"));
    if (top.contains("settings")) read_settings(required(top, "settings"));
    if (folder_ && is_unstarted(result_, *folder_)) check_clients(required(top, "clients"));
    result_.certificate_keys.threshold = quorum(result_.size());
    result_.identity = derive_identity(result_);
    return std::move(result_);
  }

 private:
  void check_format(const Entry& entry) const {
    const std::int64_t format = number(entry);
    if (format < 1) fail(entry.line(), "there is no format " + std::to_string(format));
    if (format > kClusterFileFormat) {
      fail(entry.line(), "format " + std::to_string(format) +
                             " is newer than this fnf, which reads " + "format " +
                             std::to_string(kClusterFileFormat) + "; upgrade fnf");
    }
  }

  void check_names(const toml::table& table, std::span<const std::string_view> names) const {
    for (const auto& [name, node] : table) {
      if (std::find(names.begin(), names.end(), name.str()) != names.end()) continue;
      fail(name.source().begin.line,
           "unknown name " + quote(name.str()) + "; " + advice_for(name.str(), names));
    }
  }

  BlsPublicKey bls_key(const Entry& entry) {
    const auto parsed = key<BlsPublicKey>(entry);
    if (!bls_valid_key(parsed))
      fail(entry.line(), entry.name + " is not a valid BLS12-381 public key");
    return parsed;
  }

  PublicKey replica_key(const Entry& entry) {
    const auto parsed = key<PublicKey>(entry);
    at_line(entry.line(), [&] { require_public_key(parsed, entry.name); });
    return parsed;
  }

  void read_replicas(const Entry& entry) {
    const toml::array& list = as<toml::array>(entry, "a list of [[replicas]] sections");
    at_line(entry.line(), [&] { check_replica_count(list.size()); });
    for (const toml::node& node : list) {
      read_replica(as<toml::table>({"a replica", node}, "a [[replicas]] section"));
    }
  }

  void read_replica(const toml::table& table) {
    check_names(table, kReplicaNames);
    const std::string id = std::to_string(result_.size());
    const auto field = [&](std::string_view name) {
      return required(table, name, "replica " + id + "'s ");
    };
    if (number(field("id")) != result_.size()) {
      fail(field("id").line(), "expected id = " + id + ": replicas are listed in order, from 0");
    }
    result_.replicas.push_back({replica_key(field("key")), address(field("peer_address")),
                                address(field("client_address")),
                                address(field("metrics_address"))});
    result_.certificate_keys.shares.push_back(bls_key(field("certificate_key")));
  }

  void read_clients(const Entry& entry) {
    for (const toml::node& node : as<toml::array>(entry, "a list of keys in [ ]")) {
      result_.clients.push_back(key<PublicKey>({"a client key", node}));
    }
    if (result_.clients.size() > kClientKeysMax)
      fail(entry.line(), "there may be " + std::to_string(kClientKeysMax) + " client keys at most");
  }

  void check_clients(const Entry& entry) const {
    const KnownSecrets secrets({*folder_}, result_.clients);
    auto key = result_.clients.begin();
    for (const toml::node& node : as<toml::array>(entry, "a list of keys in [ ]")) {
      try {
        secrets.refuse(*key, "a client key");
        require_public_key(*key, "a client key");
      } catch (const Error& error) {
        fail(node.source().begin.line,
             error.what() +
                 std::string(
                     ". If the cluster has already run on other machines, do not edit the list: "
                     "move the unused data folders away from here, and revoke the key"));
      }
      ++key;
    }
  }

  void read_settings(const Entry& entry) {
    // Read `certificates` last. Its value may not fit the default of another setting that the file
    // changes.
    for (const bool scheme : {false, true}) {
      for (const auto& [name, node] : as<toml::table>(entry, "a [settings] section")) {
        const Entry setting{std::string(trim(name.str())), node};
        if ((setting.name == "certificates") == scheme) read_setting(setting);
      }
    }
  }

  void read_setting(const Entry& entry) {
    const SettingRow* row = nullptr;
    at_line(entry.line(), [&] { row = &find_setting(entry.name); });
    // TOML does not see a duplicate if two names differ only in spaces.
    claim("setting", entry.name, entry);
    const std::string value = row->is_number() ? std::to_string(number(entry))
                              : row->is_flag() ? flag(entry)
                                               : text(entry);
    at_line(entry.line(), [&] {
      row->set(result_.settings, value);
      check_settings_fit(result_.settings, result_.size());
    });
  }

  template <class Key>
  Key key(const Entry& entry) {
    std::string digits = text(entry);
    if (has_secret_heading(digits)) fail(entry.line(), entry.name + " is a secret key's file");
    std::erase(digits, ' ');
    const std::optional<Key> parsed = to_array<Key>(from_hex(digits).value_or(Bytes()));
    if (!parsed) {
      fail(entry.line(), entry.name + " must be " + std::to_string(2 * sizeof(Key)) +
                             " hex digits, and nothing else");
    }
    claim("key", Bytes(view(*parsed)), entry);
    return *parsed;
  }

  Address address(const Entry& entry) {
    Address parsed = host_and_port(entry);
    claim("address " + parsed.text(), {}, entry);
    return parsed;
  }

  // Refuses duplicates. A key listed twice would let one party count as two, and an address can be
  // bound only once.
  void claim(const std::string& what, Bytes value, const Entry& entry) {
    const auto [earlier, fresh] = claimed_.try_emplace({what, std::move(value)}, entry);
    if (fresh) return;
    // The sections are not read in the file's order.
    const Entry* first = &earlier->second;
    const Entry* second = &entry;
    if (second->line() < first->line()) std::swap(first, second);
    fail(second->line(), "duplicate " + what + ": " + second->name + " is the same as " +
                             first->name + " on line " + std::to_string(first->line()));
  }

  const std::optional<std::filesystem::path> folder_;
  ClusterDescription result_;
  std::map<std::pair<std::string, Bytes>, Entry> claimed_;
};

}  // namespace

ClusterDescription parse_cluster_file(std::string_view text, const std::string& name) {
  return Reader(name, std::nullopt).read(text);
}

ClusterDescription read_cluster_file(const std::filesystem::path& path) {
  return with_code(Error::Code::invalid_file, [&] {
    const std::string text = read_text_file(path, kClusterFileBytesMax);
    return Reader(path.string(), path.parent_path()).read(text);
  });
}

}  // namespace fnf
