#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

namespace fnf::cli {

// A file, named by the user, for the result of a command. The path is checked before the command
// does its work, and a later failure leaves the file as it was. Only an empty file or one of the
// same kind is replaced, so that a typing mistake cannot destroy a key. The path may also be a pipe
// or a terminal. The constructor and write() throw Error.
class OutputFile {
 public:
  struct Kind {
    std::string_view name;
    // Whether a file that begins with these bytes, 16 KiB at most, is of this kind.
    bool (*begins)(std::string_view start);
  };
  static const Kind kReceipt;
  static const Kind kReport;
  static const Kind kKeyChange;

  OutputFile(std::string path, const Kind& kind);

  // Call it once.
  void write(const std::string& contents);

 private:
  void require_replaceable() const;
  [[noreturn]] void fail(int cause) const;

  const std::string path_;
  const Kind& kind_;
  std::filesystem::path target_;  // Where the path leads, if it is a symbolic link.
  std::ofstream stream_;          // Open only for a pipe or a character device.
};

}  // namespace fnf::cli
