#include "base/log.h"

#include <pthread.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <nlohmann/json.hpp>

#include <spdlog/pattern_formatter.h>

#include "base/log_writer.h"

namespace fnf::log {
namespace {

std::atomic<bool> as_json = false;
std::atomic<bool> without_info = false;

std::string format_line(spdlog::level::level_enum level, std::string_view message) {
  const bool json = as_json;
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
  return format_line(spdlog::level::warn, "dropped " + std::to_string(lines) +
                                              (lines == 1 ? " line" : " lines") +
                                              " of the log, which could not be written");
}

// One for each stream, so that a stuck one does not hold up the other. Each is made on first use.
std::array<std::atomic<Writer*>, 2> writers{};

// The child of a fork has none of their threads, and their locks may be held.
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

void write_line(spdlog::level::level_enum level, std::string_view message) {
  write_plain(Stream::errors, format_line(level, message));
}

}  // namespace

void set_style(Style style) {
  as_json = style.json;
  without_info = style.warnings_only;
}

void info(std::string_view message) {
  if (!without_info) write_line(spdlog::level::info, message);
}

void warn(std::string_view message) { write_line(spdlog::level::warn, message); }
void error(std::string_view message) { write_line(spdlog::level::err, message); }

void write_plain(Stream stream, std::string text) { writer_of(stream).write(std::move(text)); }

void flush() {
  for (Writer* writer : writers) {
    if (writer != nullptr) writer->flush();
  }
}

std::uint64_t dropped_lines() {
  std::uint64_t lines = 0;
  for (const Writer* writer : writers) lines += writer != nullptr ? writer->dropped_lines() : 0;
  return lines;
}

}  // namespace fnf::log
