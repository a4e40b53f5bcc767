// toml++ is slow to compile, so only the readers of files include this.
#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "base/bytes.h"
#include "cluster/parse_address.h"
#include "cluster/text.h"
#include "fnf/error.h"

namespace fnf {

// Takes values from a TOML file. Each failure throws an Error that names the file and the line.
class TomlReader {
 protected:
  // A value in the file, and what messages call it.
  struct Entry {
    std::string name;
    const toml::node& node;

    [[nodiscard]] std::size_t line() const { return node.source().begin.line; }
  };

  explicit TomlReader(std::string file) : file_(std::move(file)) {}

  toml::table parse(std::string_view text) const {
    if (std::count(text.begin(), text.end(), '.') > kDotsMax) {
      throw Error(file_ + " has more than " + std::to_string(kDotsMax) + " dots in it");
    }
    try {
      return toml::parse(text);
    } catch (const toml::parse_error& error) {
      fail(error.source().begin.line, printable(hide_keys(error.description())));
    }
  }

  Address host_and_port(const Entry& entry) const {
    const std::optional<Address> parsed = parse_address(text(entry));
    if (!parsed) {
      fail(entry.line(), entry.name + " must be HOST:PORT or [IPV6]:PORT, with a port from 1 to " +
                             "65535, not " + quote(text(entry)));
    }
    return *parsed;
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

  // Runs a check that knows nothing of files, and adds the file and the line to its error.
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

 private:
  // toml++ recurses once for each part of a dotted name, without a limit of its own.
  static constexpr std::ptrdiff_t kDotsMax = 10000;

  static std::string type_name(const toml::node& node) {
    if (node.is_string()) return "text in quotes";
    if (node.is_integer()) return "a whole number";
    std::ostringstream name;
    name << "a value of type " << node.type();
    return name.str();
  }

  std::string file_;
};

}  // namespace fnf
