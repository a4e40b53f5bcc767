#include "apps/kv_request.h"

#include <initializer_list>

namespace fnf::kv {
namespace {

constexpr unsigned kLengthBytesMax = 5;
constexpr unsigned kBitsPerByte = 7;
constexpr std::size_t kMoreFollows = 0x80;

void append_length(std::string& request, std::size_t length) {
  for (; length >= kMoreFollows; length >>= kBitsPerByte) {
    request += static_cast<char>(length | kMoreFollows);
  }
  request += static_cast<char>(length);
}

std::string make_request(Command command, std::initializer_list<std::string_view> arguments) {
  std::size_t bytes_max = 1;
  for (const std::string_view argument : arguments) bytes_max += kLengthBytesMax + argument.size();
  std::string request;
  request.reserve(bytes_max);
  request += static_cast<char>(command);
  for (const std::string_view argument : arguments) {
    append_length(request, argument.size());
    request += argument;
  }
  return request;
}

}  // namespace

std::string set(std::string_view key, std::string_view value) {
  return make_request(Command::set, {key, value});
}

std::string get(std::string_view key) { return make_request(Command::get, {key}); }
std::string del(std::string_view key) { return make_request(Command::del, {key}); }
std::string incr(std::string_view key) { return make_request(Command::incr, {key}); }

RequestReader::RequestReader(std::string_view request) {
  if (request.empty()) return;
  command_ = static_cast<Command>(request.front());
  rest_ = request.substr(1);
}

std::string_view RequestReader::argument() {
  const std::optional<std::size_t> size = length();
  if (!size || *size > rest_.size()) {
    ok_ = false;
    rest_ = {};
    return {};
  }
  const std::string_view taken = rest_.substr(0, *size);
  rest_.remove_prefix(*size);
  return taken;
}

std::optional<std::size_t> RequestReader::length() {
  std::size_t value = 0;
  for (unsigned i = 0; i < kLengthBytesMax && !rest_.empty(); ++i) {
    const std::size_t byte = static_cast<unsigned char>(rest_.front());
    rest_.remove_prefix(1);
    value |= (byte & ~kMoreFollows) << (i * kBitsPerByte);
    if (byte < kMoreFollows) return value;
  }
  return std::nullopt;
}

}  // namespace fnf::kv
