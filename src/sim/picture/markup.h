#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

namespace fnf::sim::picture {

// A piece of HTML or SVG. Every string is escaped when it becomes Markup, so no caller can forget
// to escape one.
class Markup {
 public:
  struct Attribute {
    std::string_view name;
    std::string value;
  };

  Markup() = default;
  Markup(const std::string& text);
  Markup(const char* text) : Markup(std::string(text)) {}

  friend Markup tag(std::string_view name, std::initializer_list<Attribute> attributes,
                    const Markup& content);

  Markup& operator+=(const Markup& more);
  friend Markup operator+(Markup first, const Markup& second) { return first += second; }

  [[nodiscard]] const std::string& source() const { return source_; }

 private:
  std::string source_;
};

Markup tag(std::string_view name, std::initializer_list<Markup::Attribute> attributes,
           const Markup& content = {});

std::string fixed(double number, int fraction_digits);
// Formats a number with up to three decimals, and no trailing zeros.
std::string brief(double number);

}  // namespace fnf::sim::picture
