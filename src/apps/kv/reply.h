// Makes and reads replies.
#pragma once

#include <concepts>
#include <initializer_list>
#include <stdexcept>

#include "apps/kv.h"
#include "apps/kv/packing.h"

namespace fnf::kv::reply {

using Type = Reply::Type;

std::string make(Type type, std::string_view data = {});
inline std::string ok() { return make(Type::status, "OK"); }
inline std::string nil() { return make(Type::nil); }
inline std::string value(std::string_view data) { return make(Type::value, data); }
inline std::string value_or_nil(const std::optional<std::string>& data) {
  return data ? value(*data) : nil();
}
inline std::string error(std::string_view message) { return make(Type::error, message); }
std::string integer(std::integral auto number) {
  return make(Type::integer, std::to_string(number));
}
// Makes an array or a map.
std::string list(Type type, std::initializer_list<std::string_view> replies);

// These accept only replies that the functions above have made.
inline Type type_of(std::string_view reply) { return static_cast<Type>(reply.front()); }
inline std::string_view data_of(std::string_view reply) { return reply.substr(1); }
std::vector<std::string_view> items_of(std::string_view list);

// A command that throws this has changed nothing, and its reply is the message, as an error.
class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

constexpr const char* kSyntaxError = "ERR syntax error";
std::string wrong_arity(std::string_view command);
// Throws Refusal, with the message `otherwise`, unless `text` is an integer.
std::int64_t require_integer(std::string_view text,
                             const char* otherwise = "ERR value is not an integer or out of range");

}  // namespace fnf::kv::reply
