#include "cli/output_file.h"

#include <cerrno>
#include <filesystem>

#include "fnf/error.h"

namespace fnf::cli {

namespace fs = std::filesystem;

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  std::error_code ignored;
  keep_ = fs::symlink_status(path_, ignored).type() != fs::file_type::not_found;
  stream_.open(path_, std::ios::app);
  if (!stream_) fail(errno);
}

OutputFile::~OutputFile() {
  std::error_code ignored;
  if (!keep_) fs::remove(path_, ignored);
}

void OutputFile::write(const std::string& contents) {
  std::error_code error;
  if (fs::is_regular_file(path_, error)) fs::resize_file(path_, 0, error);
  if (error) fail(error.value());
  stream_ << contents;
  stream_.close();
  if (!stream_) fail(errno);
  keep_ = true;
}

void OutputFile::fail(int cause) const {
  throw Error("cannot write '" + path_ + "': " + std::generic_category().message(cause));
}

}  // namespace fnf::cli
