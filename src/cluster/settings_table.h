// The settings by name. One table holds their names, comments and ranges, for flags and files
// alike.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "base/settings.h"
#include "fnf/cluster.h"

namespace fnf {

struct SettingRow {
  struct Number {
    std::uint64_t Settings::*member;
    std::uint64_t min;
    std::uint64_t max;
  };
  struct Flag {
    bool Settings::*member;
  };
  struct Name {
    std::string Settings::*member;
  };
  template <class Enum>
  struct Choice {
    Enum Settings::*member;
    std::array<std::string_view, 2> names;  // Indexed by the enum's value.
  };

  std::string_view name;
  std::variant<Number, Flag, Name, Choice<Order>, Choice<Certificates>> field;
  std::string_view comment;

  [[nodiscard]] bool is_number() const { return std::holds_alternative<Number>(field); }
  [[nodiscard]] bool is_flag() const { return std::holds_alternative<Flag>(field); }
  // Describes the allowed values in words, such as "a whole number from 1 to 64".
  [[nodiscard]] std::string allowed_values() const;
  [[nodiscard]] std::string get(const Settings& settings) const;
  // Throws Error, naming the setting, unless `value` is allowed.
  void set(Settings& settings, std::string_view value) const;
};

std::span<const SettingRow> setting_rows();

// Throws Error for an unknown name, giving the nearest valid one.
const SettingRow& find_setting(std::string_view name);

// Each of these throws Error if no cluster can have such values.
void check_replica_count(std::uint64_t replicas);
void check_settings_fit(const Settings& settings, std::uint32_t replicas);

// Applies the preset and then the settings in order, and checks the result against the number of
// replicas. Throws Error, naming the setting.
Settings make_settings(const ClusterOptions& options);

// Every setting's name and value, always in the same order, for comparing with a peer's.
std::vector<std::pair<std::string, std::string>> list_settings(const Settings& settings);

}  // namespace fnf
