// The applications that ship with the program.
#pragma once

#include <memory>
#include <string_view>

#include "fnf/application.h"

namespace fnf {

// Throws Error, naming the known applications, if `name` is not one of them.
std::shared_ptr<const Application> make_application(std::string_view name);

// The applications that one program can run: its own if it has one, or else the built-in ones.
struct Catalogue {
  std::shared_ptr<const Application> own;

  // Throws Error if there is none of that name.
  [[nodiscard]] std::shared_ptr<const Application> find(std::string_view name) const;
};

}  // namespace fnf
