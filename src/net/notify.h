#pragma once

#include <utility>

namespace fnf::net {

// Calls a handler, unless its owner left it empty.
template <class Handler, class... Arguments>
void notify(const Handler& handler, Arguments&&... arguments) {
  if (handler) handler(std::forward<Arguments>(arguments)...);
}

}  // namespace fnf::net
