#pragma once

#include <fstream>
#include <string>

namespace fnf::cli {

// A file for the result of long work. It is opened first, so that a bad path costs no wait, but
// work that fails leaves the path as it was. Both functions throw Error.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Call it once.
  void write(const std::string& contents);

 private:
  [[noreturn]] void fail(int cause) const;

  const std::string path_;
  bool keep_ = false;
  std::ofstream stream_;
};

}  // namespace fnf::cli
