// Lines on standard error. Thread-safe. Pass remote text through printable() first.
//
// Logging never fails, and never blocks for long. Lines that cannot be written are dropped, and the
// log says how many once it works again. What is still queued is flushed when the process exits.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace fnf::log {

struct Style {
  bool json = false;
  bool warnings_only = false;
};

// For the whole process.
void set_style(Style style);

void info(std::string_view message);
void warn(std::string_view message);
void error(std::string_view message);

enum class Stream : std::uint8_t { output, errors };

// Writes `text` as it is, with no time or level, and as safely as a line of the log.
void write_plain(Stream stream, std::string text);

// Gives what is queued a second to be written. Call it before ending the process without exit().
void flush();

// Since the process started.
std::uint64_t dropped_lines();

}  // namespace fnf::log
