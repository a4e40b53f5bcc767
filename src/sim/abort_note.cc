#include "sim/abort_note.h"

#include <unistd.h>

#include <csignal>

namespace fnf::sim {
namespace {

thread_local const std::string* current_note = nullptr;

void print_note(int signal) {
  if (current_note != nullptr) {
    [[maybe_unused]] const auto written =
        write(STDERR_FILENO, current_note->data(), current_note->size());
  }
  static_cast<void>(std::signal(signal, SIG_DFL));
  static_cast<void>(std::raise(signal));
}

}  // namespace

AbortNote::AbortNote(const std::string& command) : text_("Repeat with: " + command + "\n") {
  current_note = &text_;
  static_cast<void>(std::signal(SIGABRT, print_note));
}

AbortNote::~AbortNote() { current_note = nullptr; }

}  // namespace fnf::sim
