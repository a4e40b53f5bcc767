// The process's log on standard error. All of it is thread-safe. Pass any text that came from the
// network through printable() first.
//
// Logging never fails, and never blocks for long. Lines that cannot be written are dropped, and the
// log says how many once it works again. What is still queued is flushed when the process exits.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace fnf::log {

struct Style {
  bool json = false;
  bool warnings_only = false;
};

// Sets the style for the whole process.
void set_style(Style style);

// With `json`, the line is in JSON whatever the style of the process is.
void info(std::string_view message, bool json = false);
void warn(std::string_view message, bool json = false);
void error(std::string_view message);

// While it exists, the warnings that this thread logs go to `receiver` instead. A replica uses it
// to put the warnings of lower layers into its own log. The receiver may itself call warn().
class WarningRedirect {
 public:
  using Receiver = std::function<void(std::string_view message)>;

  explicit WarningRedirect(Receiver receiver);
  ~WarningRedirect();
  WarningRedirect(const WarningRedirect&) = delete;
  WarningRedirect& operator=(const WarningRedirect&) = delete;

 private:
  const Receiver receiver_;
  const Receiver* const outer_;
};

enum class Stream : std::uint8_t { output, errors };

// Writes `text` as it is, with no time or level, and as safely as a line of the log.
void write_plain(Stream stream, std::string text);

// Gives what is queued a second to be written. Call it before ending the process without exit().
void flush();

// How many lines have been dropped since the process started.
std::uint64_t dropped_lines();
// Adds a line that a replica's log sink did not take to that count.
void count_dropped_line();
// The warning that stands in the log in the place of dropped lines.
std::string dropped_lines_message(std::uint64_t lines);

}  // namespace fnf::log
