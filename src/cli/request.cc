#include "cli/request.h"

#include <array>
#include <cstdio>

#include "base/bytes.h"
#include "cli/output_file.h"
#include "cli/text.h"
#include "fnf/client.h"
#include "fnf/error.h"
#include "launch/dev_folder.h"

namespace fnf::cli {
namespace {

constexpr std::size_t kErrorBytesMax = 1000;

int print_failure(const Result& result) {
  if (result.outcome == Outcome::failed) {
    complain("the request failed, and changed nothing: " + printable(result.error, kErrorBytesMax));
    return kExitFailure;
  }
  if (result.outcome == Outcome::not_executed) {
    complain("the request did not execute: " + result.error);
    return kExitNotExecuted;
  }
  complain("the request may have executed: " + result.error);
  return kExitOutcomeUnknown;
}

// If it cannot save the receipt, it prints the reason and returns false.
bool save_receipt(OutputFile& file, const std::string& receipt) {
  try {
    if (receipt.empty()) throw Error("no replica supplied it in time");
    file.write(receipt);
    return true;
  } catch (const Error& error) {
    complain(std::string("the request was committed, but there is no receipt: ") + error.what());
    return false;
  }
}

}  // namespace

Cluster await_cluster(const std::string& folder, const RequestFlags& flags) {
  return launch::await_cluster(folder, to_milliseconds(flags.timeout_seconds));
}

std::string read_stdin(const Cluster& cluster) {
  std::string value;
  std::array<char, 65536> block{};
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), stdin)) {
    value.append(block.data(), size);
    if (value.size() <= cluster.request_bytes_max()) continue;
    throw Error("nothing was sent: the value is too large, as the cluster's " +
                ("request_bytes_max is " + std::to_string(cluster.request_bytes_max())));
  }
  if (std::ferror(stdin) != 0) throw Error("cannot read standard input");
  return value;
}

int send_request(const Cluster& cluster, std::shared_ptr<const Application> application,
                 std::string request, const RequestFlags& flags,
                 const std::function<int(const std::string&)>& print_reply) {
  std::optional<OutputFile> file;
  if (flags.receipt) file.emplace(*flags.receipt, OutputFile::kReceipt);
  Client client(cluster, std::move(application));
  const Result result =
      client.call(std::move(request),
                  {.timeout = to_milliseconds(flags.timeout_seconds), .receipt = file.has_value()});
  const bool committed = result.ok() || result.outcome == Outcome::failed;
  const bool lacking = file && committed && !save_receipt(*file, result.receipt);
  const int status = result.ok() ? print_reply(result.reply) : print_failure(result);
  return lacking ? kExitNoReceipt : status;
}

}  // namespace fnf::cli
