#include "chaos/clocks.h"

#include <fcntl.h>
#include <sys/mman.h>

#include "fnf/error.h"
#include "net/descriptor.h"

namespace fnf::chaos {
namespace {

SharedClocks* create(const std::filesystem::path& path) {
  const net::Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  std::filesystem::resize_file(path, sizeof(SharedClocks));
  void* memory =
      mmap(nullptr, sizeof(SharedClocks), PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
  if (memory == MAP_FAILED) throw Error("cannot map " + path.string());
  return static_cast<SharedClocks*>(memory);
}

}  // namespace

Clocks::Clocks(std::filesystem::path file) : file_(std::move(file)), shared_(create(file_)) {
  // LD_PRELOAD cannot hold a path with a space in it, as the build folder's may have.
  const std::filesystem::path link = file_.parent_path() / "preload.so";
  if (!exists(link)) std::filesystem::create_symlink(FNF_CLOCKS_LIBRARY, link);
}

Clocks::~Clocks() { munmap(shared_, sizeof(SharedClocks)); }

test::Arguments Clocks::wrap(const test::Arguments& command) const {
  test::Arguments wrapped{"/usr/bin/env", "LD_PRELOAD=./preload.so",
                          std::string(kClocksVariable) + "=" + file_.string()};
  wrapped.insert(wrapped.end(), command.begin(), command.end());
  return wrapped;
}

}  // namespace fnf::chaos
