#include "launch/cluster_wishes.h"

#include "cluster/description.h"
#include "cluster/settings_table.h"
#include "fnf/error.h"

namespace fnf::launch {
namespace {

std::pair<std::string, std::string> split_setting(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) throw Error("a setting is KEY=VALUE, not \"" + text + "\"");
  return {text.substr(0, equals), text.substr(equals + 1)};
}

ClusterOptions unchecked_options(const ClusterWishes& wishes) {
  ClusterOptions options;
  options.replicas = wishes.replicas.value_or(options.replicas);
  options.base_port = wishes.base_port.value_or(options.base_port);
  options.preset = wishes.preset;
  if (wishes.app) options.settings.emplace_back("app", *wishes.app);
  if (wishes.order) options.settings.emplace_back("order", *wishes.order);
  for (const std::string& text : wishes.settings) options.settings.push_back(split_setting(text));
  return options;
}

// Returns `settings` with every option that the user gave applied to it.
Settings with_wishes(Settings settings, const ClusterWishes& wishes) {
  const Settings preset = make_settings({.preset = wishes.preset});
  for (const SettingRow& row : setting_rows()) {
    if (!wishes.preset.empty() && row.get(preset) != row.get({}))
      row.set(settings, row.get(preset));
  }
  for (const auto& [name, value] : unchecked_options(wishes).settings) {
    find_setting(name).set(settings, value);
  }
  return settings;
}

void require_equal(const Cluster& cluster, std::string_view name, const std::string& actual,
                   const std::string& wished) {
  if (actual == wished) return;
  throw Error(cluster.folder().string() + " already holds a cluster, with " + std::string(name) +
              " = " + actual + " and not " + wished +
              "; leave out the flag, or use another folder");
}

}  // namespace

ClusterOptions to_options(const ClusterWishes& wishes) {
  ClusterOptions options = unchecked_options(wishes);
  const std::shared_ptr<const Application>& own = wishes.catalogue.own;
  if (own) options.settings.emplace(options.settings.begin(), "app", own->name());
  const auto application = wishes.catalogue.find(make_settings(options).app);
  options.app_version = application->newest_app_version();
  const bool divisible = application->partition({}).has_value();
  if (!divisible || (wishes.prefers_total_order && wishes.preset.empty()))
    options.settings.emplace(options.settings.begin(), "order", "total");
  if (!divisible && make_settings(options).order != Order::total)
    throw Error("the application declares no partition key, so its order must be total");
  return options;
}

void require_match(const Cluster& cluster, const ClusterWishes& wishes) {
  const ClusterDescription& actual = ClusterDescription::of(cluster);
  const std::uint16_t base_port = actual.replicas.front().peer_address.port;
  require_equal(cluster, "replicas", std::to_string(actual.size()),
                std::to_string(wishes.replicas.value_or(actual.size())));
  require_equal(cluster, "base port", std::to_string(base_port),
                std::to_string(wishes.base_port.value_or(base_port)));
  const Settings wished = with_wishes(actual.settings, wishes);
  for (const SettingRow& row : setting_rows()) {
    require_equal(cluster, row.name, row.get(actual.settings), row.get(wished));
  }
}

}  // namespace fnf::launch
