#include "sim/picture/markup.h"

#include <iomanip>
#include <map>
#include <sstream>

namespace fnf::sim::picture {

Markup::Markup(const std::string& text) {
  static const std::map<char, std::string> kEntities{
      {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}};
  for (const char character : text) {
    const auto entity = kEntities.find(character);
    source_ += entity != kEntities.end() ? entity->second : std::string(1, character);
  }
}

Markup tag(std::string_view name, std::initializer_list<Markup::Attribute> attributes,
           const Markup& content) {
  Markup markup;
  std::string& out = markup.source_;
  out.append("<").append(name);
  for (const Markup::Attribute& attribute : attributes) {
    out.append(" ").append(attribute.name).append("=\"");
    out.append(Markup(attribute.value).source_).append("\"");
  }
  out.append(">").append(content.source_).append("</").append(name).append(">");
  return markup;
}

Markup& Markup::operator+=(const Markup& more) {
  source_ += more.source_;
  return *this;
}

std::string fixed(double number, int fraction_digits) {
  std::ostringstream out;
  out << std::fixed << std::setprecision(fraction_digits) << number;
  return out.str();
}

std::string brief(double number) {
  std::string text = fixed(number, 3);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

}  // namespace fnf::sim::picture
