#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace fnf::gateway {

// A command's name, and then its arguments.
using Words = std::vector<std::string>;

class ProtocolError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Turns a stream of RESP arrays and inline commands, cut up in any way, into commands.
class RequestReader {
 public:
  static constexpr std::size_t kLineBytesMax = 65536;
  static constexpr std::size_t kWordsMax = 131072;

  // Takes bytes from the front of `input`, until it is empty or a command is whole. `bytes_max`
  // limits the sum of its words. After a ProtocolError the reader is of no more use.
  std::optional<Words> read(std::string_view& input, std::size_t bytes_max);

  [[nodiscard]] std::size_t footprint() const;

 private:
  std::optional<std::string> take_line(std::string_view& input, std::size_t bytes_max);
  void begin_array(std::string_view line, std::size_t bytes_max);
  void begin_word(std::string_view line, std::size_t bytes_max);
  // Returns whether the word is whole.
  bool continue_word(std::string_view& input);

  std::string line_;
  Words words_;
  std::size_t words_left_ = 0;
  std::size_t bytes_left_ = 0;  // Of the last word, and of the line break after it.
  std::size_t bytes_ = 0;
};

}  // namespace fnf::gateway
