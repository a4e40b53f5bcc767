#include <algorithm>
#include <iostream>

#include "ceremony/steps.h"
#include "cli/key_flags.h"
#include "cli/operator_commands.h"
#include "cluster/cluster_file.h"
#include "cluster/parse_address.h"
#include "cluster/settings_table.h"
#include "cluster/text.h"
#include "fnf/error.h"

namespace fnf::cli {
namespace {

using ceremony::Paper;
using ceremony::Plan;

ceremony::Seat seat_of(const SeatFlags& flags) { return {flags.folder, ReplicaId{flags.id}}; }

void print(const Plan& plan) {
  std::cout << "The plan has:\n";
  for (const ceremony::Identity& one : plan.operators)
    std::cout << "  replica " << raw(one.id) << " at " << one.replica.peer_address.text() << "\n";
  for (const PublicKey& key : plan.clients) std::cout << "  client " << to_hex(view(key)) << "\n";
  for (const SettingRow& row : setting_rows()) {
    if (row.get(plan.settings) != row.get({}) || row.name == "app" || row.name == "order")
      std::cout << "  " << row.name << " = " << row.get(plan.settings) << "\n";
  }
  std::cout << "Its digest is " << to_hex(view(plan.digest())) << "\n";
}

}  // namespace

int run(const IdentityCommand& command) {
  const bool bare_ipv6 =
      command.host.find(':') != std::string::npos && !command.host.starts_with('[');
  const std::string host = bare_ipv6 ? "[" + command.host + "]" : command.host;
  const std::optional<Address> first =
      parse_address(host + ":" + std::to_string(command.base_port));
  if (!first || first->host == "0.0.0.0" || first->host == "::")
    throw Error("--host takes the name or address by which others reach this host, not " +
                quote(command.host));
  const ceremony::Seat seat = seat_of(command.seat);
  ceremony::make_identity(seat, *first);
  std::cout << "Publish " << seat.identity_path().string() << "\n";
  return kExitOk;
}

int run(const PlanCommand& command) {
  const std::vector<PublicKey> clients = parse_keys("--client", command.clients);
  std::vector<ceremony::Identity> operators;
  std::vector<PublicKey> known = clients;
  std::set<std::filesystem::path> near{".", std::filesystem::path(command.plan).parent_path()};
  for (const std::string& path : command.identities) {
    operators.push_back(ceremony::Identity::parse(Paper::read(path)));
    known.push_back(operators.back().replica.key);
    near.insert(std::filesystem::path(path).parent_path());
  }
  require_public_keys("--client", clients, KnownSecrets(near, known));
  launch::ClusterWishes wishes = command.cluster;
  if (operators.size() >= 4) wishes.replicas = static_cast<std::uint32_t>(operators.size());
  const Plan plan = Plan::make(operators, clients, launch::to_options(wishes));
  ceremony::publish(command.plan, plan.text());
  print(plan);
  std::cout << "Publish " << command.plan << "\n";
  return kExitOk;
}

int run(const DealCommand& command) {
  const Plan plan = Plan::parse(Paper::read(command.plan));
  const ceremony::Seat seat = seat_of(command.seat);
  ceremony::deal(seat, plan);
  print(plan);
  std::cout << "If you agree, publish " << seat.dealing_path().string() << "\n";
  return kExitOk;
}

int run(const FinishCommand& command) {
  const Plan plan = Plan::parse(Paper::read(command.plan));
  std::vector<Paper> dealings;
  std::ranges::transform(command.dealings, std::back_inserter(dealings), Paper::read);
  const std::uint32_t app_version = command.catalogue.find(plan.settings.app)->newest_app_version();
  const ceremony::Outcome outcome =
      ceremony::finish(seat_of(command.seat), plan, dealings, app_version);
  for (std::size_t id = 0; id < outcome.dealings.size(); ++id)
    std::cout << "Dealing " << id << ": " << to_hex(view(outcome.dealings[id])) << "\n";
  std::cout << "Start only once every operator has read you this same fingerprint:\n"
            << ceremony::fingerprint(outcome.cluster) << "\n";
  return kExitOk;
}

int run(const FingerprintCommand& command) {
  std::cout << ceremony::fingerprint(read_cluster_file(command.cluster_file)) << "\n";
  return kExitOk;
}

}  // namespace fnf::cli
