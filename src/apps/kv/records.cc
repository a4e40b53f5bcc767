#include "apps/kv/records.h"

#include <array>
#include <stdexcept>

#include "apps/kv/packing.h"

namespace fnf::kv {
namespace {

constexpr std::size_t kMiB = std::size_t{1} << 20U;
constexpr std::size_t kReadBytesMax = 256 * kMiB;
constexpr std::size_t kWrittenBytesMax = 64 * kMiB;
constexpr std::size_t kTiringBytes = 4 * kMiB;
// Each record counts as this many bytes against the limits, in addition to its size.
constexpr std::size_t kRecordBytes = 32;

constexpr std::array kHeaderFields{&Header::generation, &Header::hashes,  &Header::hashes_made,
                                   &Header::watches,    &Header::tickets, &Header::garbage_begin,
                                   &Header::garbage_end};

// The first key after all those with this prefix. Every prefix begins with a letter.
std::string end_of_prefix(std::string_view prefix) {
  std::string end(prefix.substr(0, prefix.find_last_not_of('\xff') + 1));
  ++end.back();
  return end;
}

}  // namespace

std::string make_key(Space space, std::string_view rest) {
  return std::string(1, static_cast<char>(space)).append(rest);
}

std::string make_key(Space space, std::uint64_t number) {
  std::string key = make_key(space);
  append_fixed(key, number);
  return key;
}

Records::Records(State& state) : state_(state) {
  const std::optional<std::string> record = state_.get(make_key(Space::header));
  if (!record) return;
  std::string_view rest = *record;
  for (const auto field : kHeaderFields) header.*field = take_number(rest).value_or(0);
  stored_header_ = header;
}

void Records::save_header() {
  if (header == stored_header_) return;
  std::string record;
  for (const auto field : kHeaderFields) append_number(record, header.*field);
  state_.put(make_key(Space::header), record);
}

// Each access is checked before it is counted, so a single access of any size is allowed.
void Records::check_limits() const {
  if (!limited_ || (read_bytes_ <= kReadBytesMax && written_bytes_ <= kWrittenBytesMax)) return;
  throw std::length_error("a command or transaction may read 256 MiB and write 64 MiB at most");
}

bool Records::tired() const { return read_bytes_ + written_bytes_ > kTiringBytes; }

std::optional<std::string> Records::get(std::string_view key) {
  check_limits();
  std::optional<std::string> value = state_.get(key);
  read_bytes_ += kRecordBytes + key.size() + (value ? value->size() : 0);
  return value;
}

void Records::put(std::string_view key, std::string_view value) {
  check_limits();
  state_.put(key, value);
  ++writes_;
  written_bytes_ += kRecordBytes + key.size() + value.size();
}

void Records::erase(std::string_view key) {
  check_limits();
  state_.erase(key);
  ++writes_;
  written_bytes_ += kRecordBytes + key.size();
}

void Records::erase_prefix(std::string_view prefix) {
  check_limits();
  state_.erase_range(prefix, end_of_prefix(prefix));
  ++writes_;
  written_bytes_ += kRecordBytes + prefix.size();
}

void Records::scan(std::string_view prefix, std::string_view first, const State::Visitor& visit) {
  check_limits();
  read_bytes_ += 64 * kRecordBytes;  // For the seek.
  state_.scan(std::string(prefix).append(first), end_of_prefix(prefix),
              [&](std::string_view key, std::string_view value) {
                read_bytes_ += kRecordBytes + key.size() + value.size();
                return visit(key.substr(prefix.size()), value);
              });
}

}  // namespace fnf::kv
