// Reads and writes "papers", the text files that operators exchange. The first line is "fnf KIND
// VERSION". Every other line is a name and its value, in a fixed order. Blank lines and # comments
// are skipped. Signatures and digests cover the text as PaperWriter formats it, so they stay valid
// if an editor changes the whitespace or the line ends.
#pragma once

#include <filesystem>
#include <string>

#include "base/address.h"
#include "base/bytes.h"
#include "crypto/signature.h"

namespace fnf::ceremony {

class PaperWriter {
 public:
  explicit PaperWriter(std::string_view kind);

  PaperWriter& text(std::string_view name, std::string_view value);
  PaperWriter& number(std::string_view name, std::uint64_t value) {
    return text(name, std::to_string(value));
  }
  PaperWriter& hex(std::string_view name, ByteView value) { return text(name, to_hex(value)); }

  [[nodiscard]] const std::string& str() const { return text_; }

 private:
  std::string text_;
};

struct Paper {
  // Throws Error if the file cannot be read.
  static Paper read(const std::filesystem::path& path);

  std::string name;  // The file's name, for messages.
  std::string text;
};

// Reads a paper's fields in order. The text may be any bytes. Each failure throws an Error that
// names the file and the line.
class PaperReader {
 public:
  // `paper` must outlive the reader.
  PaperReader(const Paper& paper, std::string_view kind);

  // Whether the next field has this name.
  [[nodiscard]] bool at(std::string_view name) const { return name_ == name; }

  std::string_view text(std::string_view name);
  std::uint64_t number(std::string_view name, std::uint64_t max);
  Bytes hex(std::string_view name, std::size_t bytes);
  // Fails unless the value is a valid Ed25519 public key.
  PublicKey public_key(std::string_view name);
  Address address(std::string_view name);
  template <class Array>
  Array array(std::string_view name) {
    return to_array<Array>(hex(name, sizeof(Array))).value();
  }
  void finish();

  // Throws an Error about the field that was read last.
  [[noreturn]] void fail(const std::string& problem) const;

 private:
  void advance();

  const std::string& file_;
  std::string_view rest_;
  std::size_t lines_read_ = 0;
  std::size_t line_taken_ = 0;
  std::string_view name_;  // The next field's name, or empty at the end of the file.
  std::string_view value_;
};

}  // namespace fnf::ceremony
