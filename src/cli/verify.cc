#include <iostream>

#include "apps/kv.h"
#include "apps/kv/commands.h"
#include "cli/commands.h"
#include "cli/json.h"
#include "cli/text.h"
#include "cluster/cluster_file.h"
#include "cluster/files.h"
#include "fnf/error.h"
#include "fnf/receipt.h"

namespace fnf::cli {
namespace {

// This exceeds the largest request that any cluster allows, together with its proof.
constexpr std::size_t kReceiptBytesMax = 17 * kMiB;

// Quotes all of the bytes, because the reader may rely on any of them. No byte can be mistaken for
// the closing quote.
std::string quoted_whole(std::string_view bytes) {
  std::string text = "\"";
  for (const char byte : bytes) {
    const bool special = byte == '"' || byte == '\\';
    text += special ? std::string{'\\', byte} : printable({&byte, 1});
  }
  return text + '"';
}

std::string describe_request(std::string_view application, std::string_view request) {
  const kv::Command* command = application == kv::kName && !request.empty()
                                   ? kv::find_command(static_cast<kv::Opcode>(request.front()))
                                   : nullptr;
  std::vector<std::string_view> arguments;
  if (command == nullptr || !kv::split_items(request.substr(1), arguments))
    return quoted_whole(request);
  std::string text(command->name);
  for (const std::string_view argument : arguments) text += " " + quoted_whole(argument);
  return text;
}

void print(const Commitment& proved, std::string_view application) {
  using std::to_string;
  std::cout << "Valid: the cluster committed this request. That says nothing of the reply.\n"
            << table(
                   {{"request", describe_request(application, proved.request)},
                    {"client", to_hex(proved.client)},
                    {"session", to_hex(proved.session) + ", number " + to_string(proved.number)},
                    {"cluster", to_hex(proved.cluster)},
                    {"place", "epoch " + to_string(proved.epoch) + ", leader " +
                                  to_string(proved.leader) + ", slot " + to_string(proved.slot)},
                    {"proof", proved.by_closing ? "the epoch's closing" : "a commit certificate"}});
}

Json to_json(const Commitment& proved) {
  return {{"valid", true},
          {"request_hex", to_hex(proved.request)},
          {"client", to_hex(proved.client)},
          {"session", to_hex(proved.session)},
          {"number", proved.number},
          {"cluster", to_hex(proved.cluster)},
          {"epoch", proved.epoch},
          {"leader", proved.leader},
          {"slot", proved.slot},
          {"by_closing", proved.by_closing}};
}

}  // namespace

int run(const VerifyCommand& command) {
  std::filesystem::path cluster_file = command.cluster_file;
  if (std::error_code ignored; std::filesystem::is_directory(cluster_file, ignored))
    cluster_file = cluster_file_path(cluster_file);
  const Settings settings = read_cluster_file(cluster_file).settings;
  const Bytes receipt = read_whole_file(command.receipt, kReceiptBytesMax);
  Commitment proved;
  try {
    proved = verify_receipt(cluster_file, receipt);
  } catch (const InvalidReceipt& flaw) {
    if (command.json) print_json({{"valid", false}, {"error", flaw.what()}});
    complain(flaw.what());
    return kExitInvalidReceipt;
  }
  if (command.json) {
    print_json(to_json(proved));
  } else {
    print(proved, settings.app);
  }
  return kExitOk;
}

}  // namespace fnf::cli
