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
  void scan(std::string_view first, std::string_view end, const Visitor& visit) override {
    ++reads;
    open_ended_scans += end.empty() ? 1 : 0;
    auto next = entries.lower_bound(first);
    while (next != entries.end() && (end.empty() || next->first < end) &&
           visit(next->first, next->second))
      ++next;
  }

  std::map<std::string, std::string, std::less<>> entries;
  int reads = 0;
  int open_ended_scans = 0;
};

}  // namespace fnf
