#pragma once

#include <iostream>
#include <nlohmann/json.hpp>

namespace fnf::cli {

using Json = nlohmann::ordered_json;

// Text from a replica need not be UTF-8, and must not stop the output.
inline void print_json(const Json& json) {
  std::cout << json.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

}  // namespace fnf::cli
