#include "base/standard_streams.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "fnf/error.h"

namespace fnf {

void fill_closed_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(stream, F_GETFD) >= 0) continue;
    // open() returns the lowest free descriptor. It is write-only, so that a closed input is not
    // mistaken for an empty one. O_CLOEXEC is left out so that child processes inherit it.
    const int opened = ::open("/dev/null", O_WRONLY);  // NOLINT(android-cloexec-open)
    if (opened < 0) {
      throw Error("a standard stream is closed, and /dev/null cannot take its place: " +
                  std::generic_category().message(errno));
    }
    if (opened > STDERR_FILENO) ::close(opened);  // Another thread filled the gap first.
  }
}

}  // namespace fnf
