#include "gateway/inline_command.h"

#include "base/bytes.h"

namespace fnf::gateway {
namespace {

constexpr std::string_view kSpaces = " \t\r\n\v\f";
// As in Redis, a vertical tab or form feed may separate words, but does not end an unquoted word.
constexpr std::string_view kWordEnds = " \t\r\n";
constexpr const char* kUnbalanced = "unbalanced quotes in request";

bool ends_at(std::string_view rest, std::string_view separators) {
  return rest.empty() || separators.find(rest.front()) != std::string_view::npos;
}

char take(std::string_view& rest) {
  if (rest.empty()) throw ProtocolError(kUnbalanced);
  const char first = rest.front();
  rest.remove_prefix(1);
  return first;
}

// Consumes what follows a backslash, and returns the byte that it stands for.
char take_escape(std::string_view& rest) {
  const char letter = take(rest);
  if (letter == 'x' && rest.size() >= 2) {
    if (const std::optional<Bytes> byte = from_hex(rest.substr(0, 2))) {
      rest.remove_prefix(2);
      return byte->front();
    }
  }
  const std::size_t known = std::string_view("nrtba").find(letter);
  return known == std::string_view::npos ? letter : "\n\r\t\b\a"[known];
}

void take_quoted(std::string_view& rest, char quote, std::string& word) {
  for (char next = take(rest); next != quote; next = take(rest)) {
    const bool escape = next == '\\' && (quote == '"' || rest.starts_with(quote));
    word += escape ? take_escape(rest) : next;
  }
  if (!ends_at(rest, kSpaces)) throw ProtocolError(kUnbalanced);
}

}  // namespace

Words split_inline(std::string_view line) {
  Words words;
  for (std::size_t start = 0;
       (start = line.find_first_not_of(kSpaces)) != std::string_view::npos;) {
    line.remove_prefix(start);
    std::string& word = words.emplace_back();
    while (!ends_at(line, kWordEnds)) {
      const char next = take(line);
      if (next == '"' || next == '\'') {
        take_quoted(line, next, word);
        break;
      }
      word += next;
    }
  }
  return words;
}

}  // namespace fnf::gateway
