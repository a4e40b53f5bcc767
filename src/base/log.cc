#include "base/log.h"

#include <atomic>
#include <nlohmann/json.hpp>

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

namespace fnf::log {
namespace {

std::atomic<bool> as_json = false;
std::atomic<bool> without_info = false;

spdlog::logger make_logger(const char* pattern, spdlog::pattern_time_type time) {
  spdlog::logger made("fnf", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  made.set_pattern(pattern, time);
  return made;
}

void write(spdlog::level::level_enum level, std::string_view message) {
  static spdlog::logger text =
      make_logger("%Y-%m-%d %H:%M:%S.%e %l: %v", spdlog::pattern_time_type::local);
  static spdlog::logger json =
      make_logger(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l","message":%v})",
                  spdlog::pattern_time_type::utc);
  if (!as_json) return text.log(level, spdlog::string_view_t(message.data(), message.size()));
  const std::string quoted =
      nlohmann::json(message).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  json.log(level, spdlog::string_view_t(quoted));
}

}  // namespace

void set_style(Style style) {
  as_json = style.json;
  without_info = style.warnings_only;
}

void info(std::string_view message) {
  if (!without_info) write(spdlog::level::info, message);
}

void warn(std::string_view message) { write(spdlog::level::warn, message); }
void error(std::string_view message) { write(spdlog::level::err, message); }

}  // namespace fnf::log
