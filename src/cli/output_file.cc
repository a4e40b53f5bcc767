#include "cli/output_file.h"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "cluster/encoding.h"
#include "cluster/files.h"
#include "fnf/error.h"
#include "net/descriptor.h"

namespace fnf::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kStartBytes = 16 * kKiB;

// The format's version follows the name, in a byte that no text has.
bool begins_receipt(std::string_view start) {
  constexpr std::string_view kName = "fnf-receipt";
  return start.starts_with(kName) && start.size() > kName.size() &&
         unsigned_data(start)[kName.size()] < '\t';
}

bool begins_report(std::string_view start) {
  return start.starts_with("<!DOCTYPE html>") &&
         start.find("</h1><code>fnf sim ") != std::string_view::npos;
}

bool begins_key_change(std::string_view start) {
  return decode_text(start).value_or("").find("key-change") != std::string::npos;
}

// Unlike canonical(), this also follows a link to a file that does not exist yet.
fs::path follow_links(fs::path path) {
  constexpr int kLinksMax = 40;
  std::error_code error;
  for (int followed = 0; followed < kLinksMax; ++followed) {
    const fs::path next = fs::read_symlink(path, error);
    if (error) break;
    path = path.parent_path() / next;
  }
  return path;
}

}  // namespace

const OutputFile::Kind OutputFile::kReceipt{"a receipt", begins_receipt};
const OutputFile::Kind OutputFile::kReport{"a report of `fnf sim`", begins_report};
const OutputFile::Kind OutputFile::kKeyChange{"a change of keys", begins_key_change};

OutputFile::OutputFile(std::string path, const Kind& kind)
    : path_(std::move(path)), kind_(kind), target_(follow_links(path_)) {
  std::error_code ignored;
  if (fs::is_fifo(path_, ignored) || fs::is_character_file(path_, ignored)) {
    stream_.open(path_, std::ios::app);
    if (!stream_) fail(errno);
    return;
  }
  if (path_.empty()) fail(ENOENT);
  require_replaceable();
  // The new file will be written beside the old one, and then renamed.
  std::string probe = target_.parent_path() / ".fnf-XXXXXX";
  const net::Descriptor made(::mkstemp(probe.data()));
  if (!made) fail(errno);
  ::unlink(probe.c_str());
}

void OutputFile::write(const std::string& contents) {
  if (!stream_.is_open()) {
    require_replaceable();  // Check again, because the command may have run for a long time.
    return replace_file(target_, contents);
  }
  stream_ << contents;
  stream_.close();
  if (!stream_) fail(errno);
}

void OutputFile::require_replaceable() const {
  std::error_code error;
  const fs::file_type type = fs::status(path_, error).type();
  if (type == fs::file_type::not_found) return;
  if (error) fail(error.value());
  if (type == fs::file_type::directory) fail(EISDIR);
  if (type == fs::file_type::regular) {
    if (::access(target_.c_str(), R_OK | W_OK) != 0) fail(errno);
    std::ifstream file(target_, std::ios::binary);
    std::string start(kStartBytes, '\0');
    start.resize(file.read(start.data(), kStartBytes).gcount());
    if (start.empty() ? file.eof() : kind_.begins(start)) return;
  }
  throw Error("will not replace '" + path_ + "', which exists and is not " +
              std::string(kind_.name));
}

void OutputFile::fail(int cause) const {
  throw Error("cannot write '" + path_ + "': " + std::generic_category().message(cause));
}

}  // namespace fnf::cli
