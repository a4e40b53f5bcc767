#include "base/log.h"

#include <pthread.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <utility>

#include <spdlog/pattern_formatter.h>

#include "base/log_writer.h"

namespace fnf::log {
namespace {

std::atomic<bool> as_json = false;
std::atomic<bool> without_info = false;
std::atomic<std::uint64_t> lines_dropped_by_sinks = 0;
thread_local const WarningRedirect::Receiver* warning_receiver = nullptr;

std::string format_line(spdlog::level::level_enum level, std::string_view message, bool json) {
  const std::string text =
      json ? nlohmann::json(message).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)
           : std::string(message);
  spdlog::pattern_formatter formatter(
      json ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l","message":%v})"
           : "%Y-%m-%d %H:%M:%S.%e %l: %v",
      json ? spdlog::pattern_time_type::utc : spdlog::pattern_time_type::local);
  spdlog::memory_buf_t line;
  formatter.format(spdlog::details::log_msg("fnf", level, text), line);
  return {line.data(), line.size()};
}

std::string gap_notice(std::uint64_t lines) {
  return format_line(spdlog::level::warn, dropped_lines_message(lines), as_json);
}

// Each stream has its own writer, made on first use, so a stuck stream does not hold up the other.
std::array<std::atomic<Writer*>, 2> writers{};

// The child of a fork has none of the writers' threads, and their locks may be held.
void forget_writers() {
  for (std::atomic<Writer*>& writer : writers) writer = nullptr;
}

Writer& writer_of(Stream stream) {
  static std::once_flag hooks;
  std::call_once(hooks, [] {
    static_cast<void>(std::atexit(flush));
    pthread_atfork(nullptr, nullptr, forget_writers);
  });
  const bool output = stream == Stream::output;
  std::atomic<Writer*>& shared = writers.at(output ? 0 : 1);
  Writer* present = shared;
  if (present != nullptr) return *present;
  auto made = std::make_unique<Writer>(output ? STDOUT_FILENO : STDERR_FILENO, gap_notice);
  return shared.compare_exchange_strong(present, made.get()) ? *made.release() : *present;
}

void write_line(spdlog::level::level_enum level, std::string_view message, bool json) {
  write_plain(Stream::errors, format_line(level, message, json || as_json));
}

}  // namespace

void set_style(Style style) {
  as_json = style.json;
  without_info = style.warnings_only;
}

void info(std::string_view message, bool json) {
  if (!without_info) write_line(spdlog::level::info, message, json);
}

void warn(std::string_view message, bool json) {
  const WarningRedirect::Receiver* receiver = warning_receiver;
  if (receiver == nullptr || !*receiver) return write_line(spdlog::level::warn, message, json);
  const WarningRedirect suspended(nullptr);
  (*receiver)(message);
}

void error(std::string_view message) { write_line(spdlog::level::err, message, false); }

WarningRedirect::WarningRedirect(Receiver receiver)
    : receiver_(std::move(receiver)), outer_(std::exchange(warning_receiver, &receiver_)) {}

WarningRedirect::~WarningRedirect() { warning_receiver = outer_; }

void write_plain(Stream stream, std::string text) { writer_of(stream).write(std::move(text)); }

void flush() {
  for (Writer* writer : writers) {
    if (writer != nullptr) writer->flush();
  }
}

std::uint64_t dropped_lines() {
  std::uint64_t lines = lines_dropped_by_sinks;
  for (const Writer* writer : writers) lines += writer != nullptr ? writer->dropped_lines() : 0;
  return lines;
}

void count_dropped_line() { ++lines_dropped_by_sinks; }

std::string dropped_lines_message(std::uint64_t lines) {
  return "dropped " + std::to_string(lines) + (lines == 1 ? " line" : " lines") +
         " of the log, which could not be written";
}

}  // namespace fnf::log
