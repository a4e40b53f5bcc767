#include "sim/attacks/attacks.h"

namespace fnf::sim {

void Conduct::teach(Traitor& traitor) const {
  traitor.attacks.clear();
  for (const MakeAttack make : attacks) traitor.attacks.push_back(make(traitor));
}

// Most conducts include abstention, because a faulty backup's votes would only help the cluster.
std::span<const Conduct> all_conducts() {
  static const std::vector<Conduct> kConducts{
      {"silent", {make_silence}},
      {"hang", {make_abstention, make_junk_lane, make_hanging}},
      {"equivocate", {make_abstention, make_mirror, make_equivocation, make_staleness}},
      {"censor", {make_abstention, make_censorship}},
      {"slow", {make_abstention, make_slowness, make_staleness}},
      {"spam", {make_abstention, make_junk_lane, make_flood}},
      {"starve", {make_abstention, make_starving}},
      {"bad-shares", {make_bad_shares}},
      {"bad-primary", {make_slander, make_mirror, make_bad_proposals}},
      {"bad-sync", {make_abstention, make_bad_sync}},
      // This is only the faulty replicas' part. BadClient plays the client.
      {"bad-client", {make_abstention, make_slander}},
      {"limp", {}, 10},
      {"churn", {make_abstention, make_churn}},
      {"scatter", {make_abstention, make_junk_lane, make_hanging, make_scattering}},
      {"private-commit", {make_abstention, make_private_commits}},
      {"stuff-score", {make_abstention, make_score_stuffing}},
      {"heavy-signatures", {make_abstention, make_heavy_signatures}, 0},
      {"heavy-parse", {make_abstention, make_heavy_parsing}},
      {"heavy-reads", {make_abstention, make_heavy_reads}, 0},
  };
  return kConducts;
}

const Conduct* find_conduct(std::string_view name) {
  const auto found = std::ranges::find(all_conducts(), name, &Conduct::name);
  return found != all_conducts().end() ? &*found : nullptr;
}

}  // namespace fnf::sim
