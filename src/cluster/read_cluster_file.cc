#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <map>
#include <sstream>
#include <utility>

#include "base/quorum.h"
#include "cluster/cluster_file.h"
#include "cluster/files.h"
#include "cluster/parse_address.h"
#include "cluster/settings_table.h"
#include "cluster/text.h"
#include "fnf/error.h"

namespace fnf {
namespace {

constexpr std::array<std::string_view, 5> kTopNames{"format", "group_key", "clients", "settings",
                                                    "replicas"};
constexpr std::array<std::string_view, 6> kReplicaNames{
    "id", "peer_address", "client_address", "metrics_address", "key", "certificate_key"};

// toml++ recurses once for each part of a dotted name, without a limit of its own.
constexpr std::ptrdiff_t kDotsMax = 10000;

// A value in the file, and what messages call it.
struct Entry {
  std::string name;
  const toml::node& node;

  [[nodiscard]] std::size_t line() const { return node.source().begin.line; }
};

std::string type_name(const toml::node& node) {
  if (node.is_string()) return "text in quotes";
  if (node.is_integer()) return "a whole number";
  std::ostringstream name;
  name << "a value of type " << node.type();
  return name.str();
}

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

class Reader {
 public:
  explicit Reader(std::string file) : file_(std::move(file)) {}

  ClusterDescription read(std::string_view text) {
    const toml::table top = parse(text);
    // First, because a newer format may differ in everything else.
    check_format(required(top, "format"));
    check_names(top, kTopNames);
    read_group_key(required(top, "group_key"));
    read_replicas(required(top, "replicas"));
    read_clients(required(top, "clients"));
    if (top.contains("settings")) read_settings(required(top, "settings"));
    result_.certificate_keys.threshold = quorum(result_.size());
    result_.identity = derive_identity(result_);
    return std::move(result_);
  }

 private:
  toml::table parse(std::string_view text) const {
    if (std::count(text.begin(), text.end(), '.') > kDotsMax) {
      throw Error(file_ + " has more than " + std::to_string(kDotsMax) + " dots in it");
    }
    try {
      return toml::parse(text);
    } catch (const toml::parse_error& error) {
      fail(error.source().begin.line, printable(error.description()));
    }
  }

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

  void read_group_key(const Entry& entry) {
    result_.certificate_keys.group = key<BlsPublicKey>(entry);
    if (!bls_valid_key(result_.certificate_keys.group)) {
      fail(entry.line(), "group_key is not a valid BLS12-381 public key");
    }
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
    result_.replicas.push_back({key<PublicKey>(field("key")), address(field("peer_address")),
                                address(field("client_address")),
                                address(field("metrics_address"))});
    result_.certificate_keys.shares.push_back(key<BlsPublicKey>(field("certificate_key")));
  }

  void read_clients(const Entry& entry) {
    for (const toml::node& node : as<toml::array>(entry, "a list of keys in [ ]")) {
      result_.clients.push_back(key<PublicKey>({"a client key", node}));
    }
  }

  void read_settings(const Entry& entry) {
    for (const auto& [name, node] : as<toml::table>(entry, "a [settings] section")) {
      read_setting({std::string(trim(name.str())), node});
    }
  }

  void read_setting(const Entry& entry) {
    const SettingRow* row = nullptr;
    at_line(entry.line(), [&] { row = &find_setting(entry.name); });
    // To TOML, two spellings that differ in spaces are two names.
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
    std::erase(digits, ' ');
    const std::optional<Key> parsed = to_array<Key>(from_hex(digits).value_or(Bytes()));
    if (!parsed) {
      fail(entry.line(), entry.name + " must be " + std::to_string(2 * sizeof(Key)) +
                             " hex digits, not " + quote(digits));
    }
    claim("key", Bytes(view(*parsed)), entry);
    return *parsed;
  }

  Address address(const Entry& entry) {
    const std::optional<Address> parsed = parse_address(text(entry));
    if (!parsed) {
      fail(entry.line(), entry.name + " must be HOST:PORT or [IPV6]:PORT, with a port from 1 to " +
                             "65535, not " + quote(text(entry)));
    }
    claim("address " + parsed->text(), {}, entry);
    return *parsed;
  }

  // A key listed twice would let one party count as two, and an address can be bound only once.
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

  std::string flag(const Entry& entry) const {
    return as<toml::value<bool>>(entry, "true or false").get() ? "true" : "false";
  }

  std::int64_t number(const Entry& entry) const {
    return as<toml::value<std::int64_t>>(entry, "a whole number").get();
  }

  std::string text(const Entry& entry) const {
    return std::string(trim(as<toml::value<std::string>>(entry, "text in quotes").get()));
  }

  template <class Type>
  const Type& as(const Entry& entry, const char* expected) const {
    const Type* value = entry.node.as<Type>();
    if (value == nullptr) {
      fail(entry.line(), entry.name + " must be " + expected + ", not " + type_name(entry.node));
    }
    return *value;
  }

  Entry required(const toml::table& table, std::string_view name, std::string owner = {}) const {
    const toml::node* node = table.get(name);
    owner += name;
    if (node == nullptr) fail(table.source().begin.line, owner + " is missing");
    return {std::move(owner), *node};
  }

  // Adds the place to the errors of checks that know nothing of files.
  template <class Check>
  void at_line(std::size_t line, const Check& check) const {
    try {
      check();
    } catch (const Error& error) {
      fail(line, error.what());
    }
  }

  [[noreturn]] void fail(std::size_t line, const std::string& problem) const {
    throw Error(file_ + ", line " + std::to_string(line) + ": " + problem);
  }

  std::string file_;
  ClusterDescription result_;
  std::map<std::pair<std::string, Bytes>, Entry> claimed_;
};

}  // namespace

ClusterDescription read_cluster_file(const std::filesystem::path& path) {
  return Reader(path.string()).read(read_text_file(path, kClusterFileBytesMax));
}

}  // namespace fnf
