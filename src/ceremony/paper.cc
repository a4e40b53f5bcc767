#include "ceremony/paper.h"

#include "cluster/files.h"
#include "cluster/parse_address.h"
#include "cluster/public_keys.h"
#include "cluster/text.h"
#include "fnf/error.h"

namespace fnf::ceremony {
namespace {

constexpr std::uint64_t kVersion = 1;

std::pair<std::string_view, std::string_view> split_first_word(std::string_view line) {
  const std::size_t end = std::min(line.find_first_of(" \t"), line.size());
  return {trim(line.substr(0, end)), trim(line.substr(end))};
}

}  // namespace

PaperWriter::PaperWriter(std::string_view kind) { number("fnf " + std::string(kind), kVersion); }

PaperWriter& PaperWriter::text(std::string_view name, std::string_view value) {
  text_.append(name).append(" ").append(value).append("\n");
  return *this;
}

Paper Paper::read(const std::filesystem::path& path) {
  // The user gave a key in place of a file name. The usual error would print it, and it may be a
  // secret.
  if (to_array<PublicKey>(from_hex(path.string()).value_or(Bytes())) && !name_is_taken(path))
    throw Error("a key stands where a file is expected; each key needs a flag of its own");
  return {path.string(), read_text_file(path, 2 * kMiB)};
}

PaperReader::PaperReader(const Paper& paper, std::string_view kind)
    : file_(paper.name), rest_(paper.text) {
  advance();
  const auto [found, version] = split_first_word(value_);
  if (!at("fnf") || found != kind || parse_number(version).value_or(0) == 0)
    throw Error(file_ + " is not an fnf " + std::string(kind) + " file");
  if (parse_number(version) > kVersion)
    throw Error(file_ + " is of a newer format than this fnf reads; upgrade fnf");
  advance();
}

void PaperReader::advance() {
  name_ = value_ = {};
  while (name_.empty() && !rest_.empty()) {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    ++lines_read_;
    std::tie(name_, value_) = split_first_word(trim(line.substr(0, line.find('#'))));
  }
}

std::string_view PaperReader::text(std::string_view name) {
  line_taken_ = lines_read_;
  if (!at(name))
    fail("expected " + std::string(name) + ", not " + (name_.empty() ? "the end" : quote(name_)));
  const std::string_view value = value_;
  advance();
  return value;
}

std::uint64_t PaperReader::number(std::string_view name, std::uint64_t max) {
  const std::optional<std::uint64_t> value = parse_number(text(name));
  if (!value || *value > max) fail(std::string(name) + " must be from 0 to " + std::to_string(max));
  return *value;
}

Bytes PaperReader::hex(std::string_view name, std::size_t bytes) {
  Bytes value = from_hex(text(name)).value_or(Bytes());
  if (value.size() != bytes)
    fail(std::string(name) + " must be " + std::to_string(2 * bytes) + " hex digits");
  return value;
}

PublicKey PaperReader::public_key(std::string_view name) {
  const auto key = array<PublicKey>(name);
  try {
    require_public_key(key, "the key");
  } catch (const Error& error) {
    fail(error.what());
  }
  return key;
}

Address PaperReader::address(std::string_view name) {
  const std::optional<Address> value = parse_address(text(name));
  if (!value) fail(std::string(name) + " must be HOST:PORT");
  return *value;
}

void PaperReader::finish() {
  line_taken_ = lines_read_;
  if (!name_.empty()) fail("expected the end, not " + quote(name_));
}

void PaperReader::fail(const std::string& problem) const {
  throw Error(file_ + ", line " + std::to_string(line_taken_) + ": " + problem);
}

}  // namespace fnf::ceremony
