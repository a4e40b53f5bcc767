#pragma once

#include <string_view>

namespace fnf {

// The one bug of bugs.cmake that is switched on, if any.
inline std::string_view planted_bug;

inline bool planted(std::string_view bug) { return bug == planted_bug; }

}  // namespace fnf
