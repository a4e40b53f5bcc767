#include "gateway/request_reader.h"

#include <algorithm>
#include <utility>

#include "apps/kv/packing.h"
#include "base/bytes.h"
#include "gateway/inline_command.h"

namespace fnf::gateway {
namespace {

constexpr std::string_view kLineBreak = "\r\n";

// The number in a line such as "*3\r".
std::optional<std::int64_t> length_in(std::string_view line) {
  if (!line.ends_with('\r')) return std::nullopt;
  return kv::parse_integer(line.substr(1, line.size() - 2));
}

}  // namespace

std::optional<Words> RequestReader::read(std::string_view& input, std::size_t bytes_max) {
  while (!input.empty()) {
    if (bytes_left_ > 0) {
      if (!continue_word(input) || --words_left_ > 0) continue;
      bytes_ = 0;
      return std::exchange(words_, {});
    }
    if (words_left_ > 0 && line_.empty() && input.front() != '$')
      throw ProtocolError("expected '$', got '" + printable(input.substr(0, 1)) + "'");
    const std::optional<std::string> line = take_line(input, std::min(bytes_max, kLineBytesMax));
    if (!line) break;
    if (words_left_ > 0) {
      begin_word(*line, bytes_max);
    } else if (line->starts_with('*')) {
      begin_array(*line, bytes_max);
    } else if (Words words = split_inline(*line); !words.empty()) {
      return words;
    }
  }
  return std::nullopt;
}

std::optional<std::string> RequestReader::take_line(std::string_view& input,
                                                    std::size_t bytes_max) {
  const std::size_t end = std::min(input.find('\n'), input.size());
  if (line_.size() + end > bytes_max) {
    throw ProtocolError("too big inline request or length; a line may have " +
                        std::to_string(bytes_max) + " bytes");
  }
  line_ += input.substr(0, end);
  input.remove_prefix(end);
  if (input.empty()) return std::nullopt;
  input.remove_prefix(1);
  return std::exchange(line_, {});
}

void RequestReader::begin_array(std::string_view line, std::size_t bytes_max) {
  const std::optional<std::int64_t> count = length_in(line);
  if (!count) throw ProtocolError("invalid multibulk length");
  if (const std::size_t most = std::min(kWordsMax, bytes_max); std::cmp_greater(*count, most)) {
    throw ProtocolError("invalid multibulk length; a command may have " + std::to_string(most) +
                        " words");
  }
  words_left_ = static_cast<std::size_t>(std::max<std::int64_t>(*count, 0));
  words_.reserve(std::min<std::size_t>(words_left_, 8));
}

void RequestReader::begin_word(std::string_view line, std::size_t bytes_max) {
  const std::optional<std::int64_t> size = length_in(line);
  if (!size || *size < 0) throw ProtocolError("invalid bulk length");
  if (bytes_ + static_cast<std::size_t>(*size) > bytes_max) {
    throw ProtocolError("invalid bulk length; a command may have " + std::to_string(bytes_max) +
                        " bytes");
  }
  bytes_left_ = static_cast<std::size_t>(*size) + kLineBreak.size();
  words_.emplace_back();
}

bool RequestReader::continue_word(std::string_view& input) {
  const std::string_view piece = input.substr(0, bytes_left_);
  std::string& word = words_.back();
  word += piece;
  input.remove_prefix(piece.size());
  bytes_ += piece.size();
  bytes_left_ -= piece.size();
  if (bytes_left_ > 0) return false;
  if (!word.ends_with(kLineBreak)) throw ProtocolError("a bulk string runs past its length");
  word.resize(word.size() - kLineBreak.size());
  bytes_ -= kLineBreak.size();
  return true;
}

std::size_t RequestReader::footprint() const {
  return line_.size() + bytes_ + words_.capacity() * sizeof(std::string);
}

}  // namespace fnf::gateway
