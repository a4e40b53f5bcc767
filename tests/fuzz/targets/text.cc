#include <unistd.h>

#include "apps/kv.h"
#include "apps/map_state.h"
#include "ceremony/dealing.h"
#include "ceremony/key_change_file.h"
#include "cluster/cluster_file.h"
#include "cluster/encoding.h"
#include "fnf/error.h"
#include "fuzz/targets/targets.h"
#include "gateway/conversation.h"
#include "support/ceremony.h"

namespace fnf::fuzz {
namespace {

Cluster make_cluster(const std::string& order) {
  const auto folder =
      std::filesystem::temp_directory_path() / ("fnf-fuzz-" + std::to_string(getpid()));
  Cluster cluster =
      Cluster::create(folder, {.settings = {{"order", order}, {"request_bytes_max", "1024"}}});
  std::filesystem::remove_all(folder);
  return cluster;
}

Result execute(const std::string& request, MapState& state) try {
  const kv::Store store;
  return {Outcome::executed,
          store.execute({request, {}, 4 * kKiB, store.newest_app_version()}, state),
          {}};
} catch (const std::length_error& error) {
  return {Outcome::failed, {}, error.what()};
}

std::string converse(gateway::Site site, ByteView input, std::size_t piece_bytes) {
  gateway::Conversation conversation(site, 1);
  std::map<std::uint32_t, MapState> states;
  std::string said;
  for (; !input.empty(); input.remove_prefix(std::min(piece_bytes, input.size()))) {
    conversation.receive(input.substr(0, piece_bytes));
    while (!conversation.idle()) {
      conversation.advance({});
      for (auto& output = conversation.output(); !output.empty(); output.pop(output.front().size()))
        said += output.front();
      if (!conversation.round_due()) continue;
      conversation.agenda().plan_round({});
      const std::vector<std::string> requests = conversation.agenda().begin_round();
      for (std::size_t index = 0; index < requests.size(); ++index) {
        FNF_INVARIANT(requests[index].size() <= site.cluster.request_bytes_max());
        MapState& state = states[kv::Store().partition(requests[index]).value().bucket];
        MapState trial = state;
        const Result result = execute(requests[index], trial);
        if (result.ok()) state = trial;
        conversation.on_result(index, result);
      }
    }
  }
  return said;
}

template <class Round>
void refused_or(Round round) try {
  round();
} catch (const Error&) {
  return;
}

}  // namespace

// The replies do not depend on how the bytes were cut up.
void resp(ByteView input) {
  static const std::array<gateway::Site, 2> sites{
      {{make_cluster("total"), {}, std::chrono::seconds(1)},
       {make_cluster("partitioned"), "p", std::chrono::seconds(1)}}};
  if (input.empty()) return;
  const auto mode = static_cast<std::uint8_t>(input.front());
  const gateway::Site& site = sites.at(mode % 2);
  input.remove_prefix(1);
  FNF_INVARIANT(converse(site, input, SIZE_MAX) == converse(site, input, 1 + mode / 2));
}

// The cluster file, and the files that operators exchange.
void files(ByteView input) {
  using namespace ceremony;
  static const TestCeremony test;
  static const ClusterDescription cluster = test.conclude_as(0).cluster;
  const Paper paper{"file", decode_text(input).value_or("")};
  refused_or([&] { parse_cluster_file(paper.text, paper.name); });
  refused_or([&] { Identity::parse(paper); });
  refused_or([&] { Dealing::parse(paper); });
  refused_or([&] {
    const Plan plan = Plan::parse(paper);
    FNF_INVARIANT(Plan::parse({"again", plan.text()}).digest() == plan.digest());
  });
  const std::string head = PaperWriter("key-change").hex("cluster", view(cluster.identity)).str();
  refused_or([&] { parse_key_change(cluster, {"change", head + paper.text}); });
  if (input.size() > 10) return;

  // A dealer that signs something else either is caught, or leaves the keys as they were.
  ByteReader edits(input);
  TestCeremony crooked = test;
  patch(crooked.dealings[1].text, edits);
  refused_or([&] {
    crooked.alter(1, [](Dealing& /*dealing*/) {});
    FNF_INVARIANT(crooked.conclude_as(0).cluster.identity == cluster.identity);
  });
}

}  // namespace fnf::fuzz
