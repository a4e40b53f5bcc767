#include "apps/kv/commands.h"

#include <algorithm>
#include <array>

#include "apps/kv.h"

namespace fnf::kv {

bool Signature::takes(std::size_t arguments) const {
  const auto words = static_cast<std::ptrdiff_t>(arguments) + 1;
  return arity >= 0 ? words == arity : words >= -arity;
}

std::vector<std::string_view> Signature::keys_among(Items arguments) const {
  if (keys == Keys::none) return {};
  if (keys == Keys::first) return {arguments.front()};
  std::vector<std::string_view> found;
  for (std::size_t at = 0; at < arguments.size(); at += keys == Keys::all ? 1 : 2) {
    found.push_back(arguments[at]);
  }
  return found;
}

const std::vector<const Command*>& all_commands() {
  static const std::vector<const Command*> all = [] {
    std::vector<const Command*> commands;
    for (const auto group : {string_commands(), key_commands(), hash_commands()}) {
      for (const Command& command : group) commands.push_back(&command);
    }
    return commands;
  }();
  return all;
}

const Command* find_command(Opcode opcode) {
  static const auto by_opcode = [] {
    std::array<const Command*, 256> table{};
    for (const Command* command : all_commands())
      table[static_cast<unsigned char>(command->opcode)] = command;
    return table;
  }();
  return by_opcode[static_cast<unsigned char>(opcode)];
}

std::string make_request(Opcode opcode, Items arguments) {
  constexpr std::size_t kLengthBytesMax = 5;
  std::size_t bytes_max = 1;
  for (const std::string_view argument : arguments) bytes_max += kLengthBytesMax + argument.size();
  std::string request;
  request.reserve(bytes_max);
  request += static_cast<char>(opcode);
  for (const std::string_view argument : arguments) append_item(request, argument);
  return request;
}

std::string set(std::string_view key, std::string_view value) {
  return make_request(Opcode::set, {key, value});
}

std::string get(std::string_view key) { return make_request(Opcode::get, {key}); }
std::string del(std::string_view key) { return make_request(Opcode::del, {key}); }
std::string incr(std::string_view key) { return make_request(Opcode::incr, {key}); }

// This ignores the locale, because replicas may have different ones.
bool is_word(std::string_view text, std::string_view word) {
  return std::ranges::equal(text, word, [](char given, char lower) {
    return (given >= 'A' && given <= 'Z' ? given - 'A' + 'a' : given) == lower;
  });
}

}  // namespace fnf::kv
