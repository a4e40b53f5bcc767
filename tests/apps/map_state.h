#pragma once

#include <map>

#include "fnf/application.h"

namespace fnf {

struct MapState final : State {
  std::optional<std::string> get(std::string_view key) override {
    ++reads;
    const auto found = entries.find(key);
    return found == entries.end() ? std::nullopt : std::optional(found->second);
  }
  void put(std::string_view key, std::string_view value) override {
    entries[std::string(key)] = value;
  }
  void erase(std::string_view key) override { entries.erase(std::string(key)); }
  void scan(std::string_view first, const Visitor& visit) override {
    ++reads;
    auto next = entries.lower_bound(first);
    while (next != entries.end() && visit(next->first, next->second)) ++next;
  }

  std::map<std::string, std::string, std::less<>> entries;
  int reads = 0;
};

}  // namespace fnf
