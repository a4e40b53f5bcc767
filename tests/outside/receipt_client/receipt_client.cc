// `receipt_client FOLDER` sends requests to a noop cluster, and verifies their receipts, until it
// has saved one of each kind: `votes.receipt`, where a slot's own votes committed the request, and
// `closing.receipt`, where the closing of an epoch did. The second kind is rare.
#include <fnf/client.h>
#include <fnf/receipt.h>

#include <fstream>
#include <future>
#include <iostream>
#include <set>
#include <vector>

namespace {

// A client needs the application only for its name and to route requests.
class Noop final : public fnf::Application {
 public:
  [[nodiscard]] std::string name() const override { return "noop"; }
  [[nodiscard]] std::string execute(const fnf::Request&, fnf::State&) const override { return {}; }
};

std::future<fnf::Result> submit(fnf::Client& client, std::uint32_t stream) {
  const auto promise = std::make_shared<std::promise<fnf::Result>>();
  client.submit("request", [promise](fnf::Result result) { promise->set_value(std::move(result)); },
                {.timeout = std::chrono::seconds(60), .stream = stream, .receipt = true});
  return promise->get_future();
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw fnf::Error("usage: receipt_client FOLDER");
  const auto cluster = fnf::Cluster::open(argv[1]);
  fnf::Client client(cluster, std::make_shared<Noop>());

  std::set<std::string> saved;
  while (saved.size() < 2) {
    std::vector<std::future<fnf::Result>> results(cluster.buckets());
    for (std::uint32_t stream = 0; stream < results.size(); ++stream) {
      results[stream] = submit(client, stream);
    }
    for (std::future<fnf::Result>& future : results) {
      const fnf::Result result = future.get();
      if (!result.ok()) throw fnf::Error(result.error);
      const auto proved = fnf::verify_receipt(cluster.folder() / "cluster.toml", result.receipt);
      const char* file = proved.by_closing ? "closing.receipt" : "votes.receipt";
      if (saved.insert(file).second) std::ofstream(file, std::ios::binary) << result.receipt;
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
