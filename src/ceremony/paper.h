// The files that operators hand each other. The first line is "fnf KIND VERSION", and each other a
// name and its value, in a fixed order. Blank lines and # comments are skipped. Signatures and
// digests cover the text as PaperWriter makes it, so a file survives being saved in another way.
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
  // Throws Error.
  static Paper read(const std::filesystem::path& path);

  std::string name;  // For messages.
  std::string text;
};

// Takes any bytes. Each failure throws an Error that names the file and the line.
class PaperReader {
 public:
  // `paper` must outlive it.
  PaperReader(const Paper& paper, std::string_view kind);

  // Whether that comes next.
  [[nodiscard]] bool at(std::string_view name) const { return name_ == name; }

  std::string_view text(std::string_view name);
  std::uint64_t number(std::string_view name, std::uint64_t max);
  Bytes hex(std::string_view name, std::size_t bytes);
  // It must be a valid one.
  PublicKey public_key(std::string_view name);
  Address address(std::string_view name);
  template <class Array>
  Array array(std::string_view name) {
    return to_array<Array>(hex(name, sizeof(Array))).value();
  }
  void finish();

  // About the value that was taken last.
  [[noreturn]] void fail(const std::string& problem) const;

 private:
  void advance();

  const std::string& file_;
  std::string_view rest_;
  std::size_t lines_read_ = 0;
  std::size_t line_taken_ = 0;
  std::string_view name_;  // Empty at the end.
  std::string_view value_;
};

}  // namespace fnf::ceremony
