// Lists the simulator's attacks, and the named adversaries that combine them.
#pragma once

#include <span>
#include <string_view>

#include "sim/attacks/traitor.h"

namespace fnf::sim {

using MakeAttack = std::unique_ptr<Attack> (*)(Traitor& traitor);

template <class Kind>
std::unique_ptr<Attack> make_attack(Traitor& traitor) {
  return std::make_unique<Kind>(traitor);
}

// withholding.cc
extern const MakeAttack make_silence, make_abstention, make_hanging, make_starving, make_staleness,
    make_censorship, make_scattering, make_private_commits;
// Each of these has a file of its own.
extern const MakeAttack make_slowness, make_equivocation, make_bad_shares, make_bad_sync;
// flooding.cc
extern const MakeAttack make_junk_lane, make_flood, make_churn, make_score_stuffing;
// heavy_work.cc
extern const MakeAttack make_heavy_signatures, make_heavy_parsing, make_heavy_reads;
// closings.cc
extern const MakeAttack make_slander, make_mirror, make_bad_proposals;

// Replaces each answer with the counter's previous value, as a replica that lags would give it.
void make_stale(ReadAnswers& all);

// The attacks that each faulty replica runs under one named adversary.
struct Conduct {
  std::string_view name;
  std::vector<MakeAttack> attacks;
  // How many times as long the faulty replicas' own work takes, if that differs. With 0 they have
  // all the processors that they need.
  std::optional<std::uint32_t> slowdown{};

  // Replaces the traitor's attacks with these.
  void teach(Traitor& traitor) const;
};

std::span<const Conduct> all_conducts();
// Returns null if no conduct has that name.
const Conduct* find_conduct(std::string_view name);

}  // namespace fnf::sim
