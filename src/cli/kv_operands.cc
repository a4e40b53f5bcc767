#include "cli/kv_operands.h"

namespace fnf::cli {
namespace {

// These are the folder and the operation. Before the key, an argument that starts with a dash is
// always a flag.
constexpr std::size_t kOperandsBeforeKey = 2;

bool takes_value(const std::string& argument) {
  return argument == "--timeout" || argument == "--receipt";
}

bool is_flag(const std::string& argument, std::size_t operands_so_far) {
  if (operands_so_far < kOperandsBeforeKey) return argument.starts_with('-');
  return takes_value(argument) || argument.starts_with("--timeout=") ||
         argument.starts_with("--receipt=") || argument == "--stdin" || argument == "--help";
}

}  // namespace

std::vector<std::string> take_kv_operands(std::vector<std::string>& arguments) {
  if (arguments.empty() || arguments.front() != "kv") return {};
  std::vector<std::string> kept{arguments.front()};
  std::vector<std::string> operands;
  for (auto next = arguments.begin() + 1; next != arguments.end(); ++next) {
    if (*next == "--") {
      operands.insert(operands.end(), next + 1, arguments.end());
      break;
    }
    if (!is_flag(*next, operands.size())) {
      operands.push_back(*next);
      continue;
    }
    kept.push_back(*next);
    if (takes_value(*next) && next + 1 != arguments.end()) kept.push_back(*++next);
  }
  arguments = std::move(kept);
  return operands;
}

}  // namespace fnf::cli
