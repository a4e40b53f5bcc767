#pragma once

#include <string>
#include <vector>

namespace fnf::cli {

// If `arguments` are those of `kv`, removes and returns all that are not its flags. Keys and values
// are any text, and a flag parser would take some of them for flags, lists or subcommands.
std::vector<std::string> take_kv_operands(std::vector<std::string>& arguments);

}  // namespace fnf::cli
