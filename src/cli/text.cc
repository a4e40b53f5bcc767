#include "cli/text.h"

#include <algorithm>
#include <iomanip>
#include <iostream>
#include <sstream>

namespace fnf::cli {

namespace {

std::string& complainer() {
  static std::string name = "fnf";
  return name;
}

}  // namespace

void complain_as(std::string program) { complainer() = std::move(program); }

// The line goes out in one write, so that the lines of several processes do not mix.
void complain(std::string_view message) {
  std::cerr << complainer() + ": " + std::string(message) + "\n";
}

std::string decimal(double number, int fraction_digits_max) {
  std::ostringstream out;
  out << std::fixed << std::showpoint << std::setprecision(fraction_digits_max) << number;
  std::string text = out.str();
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string shell_path(const std::string& path) {
  constexpr std::string_view kPlain =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+./";
  std::string word = path.starts_with('-') ? "./" + path : path;
  if (word.find_first_not_of(kPlain) == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

std::string table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += row[i];
      if (i + 1 < row.size()) text.append(widths[i] - row[i].size() + 2, ' ');
    }
    text += '\n';
  }
  return text;
}

}  // namespace fnf::cli
