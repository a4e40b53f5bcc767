#include "ceremony/plan.h"

#include <map>

#include "base/quorum.h"
#include "cluster/public_keys.h"
#include "cluster/settings_table.h"
#include "cluster/text.h"
#include "fnf/error.h"
#include "protocol/messages/client_keys.h"

namespace fnf::ceremony {
namespace {

std::string name_of(const Identity& identity) {
  return "replica " + std::to_string(raw(identity.id));
}

PaperWriter& write_terms(PaperWriter& out, const Identity& identity) {
  return out.number("replica", raw(identity.id))
      .text("peer_address", identity.replica.peer_address.text())
      .text("client_address", identity.replica.client_address.text())
      .text("metrics_address", identity.replica.metrics_address.text())
      .hex("key", view(identity.replica.key))
      .hex("ceremony_key", view(identity.ceremony_key));
}

std::string signed_text(const Identity& identity) {
  PaperWriter out("identity");
  return write_terms(out, identity).str();
}

void write(PaperWriter& out, const Identity& identity) {
  write_terms(out, identity).hex("signature", view(identity.signature));
}

Identity read(PaperReader& in) {
  Identity identity{ReplicaId{static_cast<std::uint32_t>(in.number("replica", kReplicasMax - 1))}};
  identity.replica.peer_address = in.address("peer_address");
  identity.replica.client_address = in.address("client_address");
  identity.replica.metrics_address = in.address("metrics_address");
  identity.replica.key = in.public_key("key");
  identity.ceremony_key = in.array<BoxKey>("ceremony_key");
  if (!is_valid_box_key(identity.ceremony_key))
    in.fail("ceremony_key is not a valid X25519 public key");
  identity.signature = in.array<Signature>("signature");
  if (!ed25519().verify(identity.replica.key, signed_text(identity), identity.signature))
    in.fail("the identity of " + name_of(identity) + " was changed after it was signed");
  return identity;
}

// A key listed twice would let one party count as two.
void require_distinct(const Plan& plan) {
  std::map<std::string, std::string> owners;
  const auto claim = [&](const std::string& what, const std::string& owner) {
    const auto [earlier, fresh] = owners.try_emplace(what, owner);
    if (!fresh)
      throw Error(earlier->second + " and " + owner + " have the same " + hide_keys(what));
  };
  for (const Identity& identity : plan.operators) {
    const ReplicaDescription& replica = identity.replica;
    for (const ByteView key : {view(replica.key), view(identity.ceremony_key)})
      claim("key, " + to_hex(key), name_of(identity));
    for (const Address& address :
         {replica.peer_address, replica.client_address, replica.metrics_address})
      claim("address, " + address.text(), name_of(identity));
  }
  for (const PublicKey& key : plan.clients) claim("key, " + to_hex(view(key)), "a client");
}

}  // namespace

void Identity::sign(const SigningKey& key) { signature = ed25519().sign(key, signed_text(*this)); }

std::string Identity::text() const {
  PaperWriter out("identity");
  write(out, *this);
  return out.str();
}

Identity Identity::parse(const Paper& paper) {
  PaperReader in(paper, "identity");
  Identity identity = read(in);
  in.finish();
  return identity;
}

Plan Plan::make(std::vector<Identity> operators, std::vector<PublicKey> clients,
                ClusterOptions options) {
  std::ranges::sort(operators, {}, &Identity::id);
  std::ranges::sort(clients);
  for (std::uint32_t id = 0; id < operators.size(); ++id) {
    if (raw(operators[id].id) < id)
      throw Error("there are two identities of " + name_of(operators[id]));
    if (raw(operators[id].id) > id)
      throw Error("the identity of replica " + std::to_string(id) + " is missing");
  }
  check_replica_count(operators.size());
  if (clients.size() > kClientKeysMax)
    throw Error("there may be " + std::to_string(kClientKeysMax) + " client keys at most");
  for (const PublicKey& key : clients) require_public_key(key, "a client key");
  options.replicas = static_cast<std::uint32_t>(operators.size());
  Plan plan{std::move(operators), std::move(clients), make_settings(options)};
  require_distinct(plan);
  return plan;
}

Plan Plan::parse(const Paper& paper) {
  PaperReader in(paper, "plan");
  ClusterOptions options;
  while (in.at("setting")) {
    const std::string_view setting = in.text("setting");
    const std::size_t equals = setting.find('=');
    if (equals == std::string_view::npos) in.fail("a setting is NAME=VALUE");
    options.settings.emplace_back(trim(setting.substr(0, equals)),
                                  trim(setting.substr(equals + 1)));
  }
  std::vector<PublicKey> clients;
  while (in.at("client")) clients.push_back(in.public_key("client"));
  std::vector<Identity> operators;
  while (in.at("replica") && operators.size() < kReplicasMax) operators.push_back(read(in));
  in.finish();
  try {
    return make(std::move(operators), std::move(clients), options);
  } catch (const Error& error) {
    throw Error(paper.name + ": " + error.what());
  }
}

std::string Plan::text() const {
  PaperWriter out("plan");
  for (const auto& [name, value] : list_settings(settings))
    out.text("setting", std::string(name).append("=").append(value));
  for (const PublicKey& key : clients) out.hex("client", view(key));
  for (const Identity& identity : operators) write(out, identity);
  return out.str();
}

}  // namespace fnf::ceremony
