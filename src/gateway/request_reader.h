#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace fnf::gateway {

// A command's name, and then its arguments.
using Words = std::vector<std::string>;

// Thrown for input that is not valid RESP or exceeds a limit. It ends the connection.
class ProtocolError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// An incremental parser for the Redis protocol. It turns a stream of RESP arrays and inline
// commands into commands, however the stream is split into pieces.
class RequestReader {
 public:
  static constexpr std::size_t kLineBytesMax = 65536;
  static constexpr std::size_t kWordsMax = 131072;

  // Consumes bytes from the front of `input` until it is empty or a command is complete.
  // `bytes_max` limits the total size of a command's words. The reader must not be used after a
  // ProtocolError.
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
  std::size_t bytes_left_ = 0;  // The bytes still to come of the current word and its line break.
  std::size_t bytes_ = 0;
};

}  // namespace fnf::gateway
