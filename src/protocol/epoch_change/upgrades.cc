#include "protocol/epoch_change/upgrades.h"

#include <algorithm>
#include <functional>

#include "base/planted.h"
#include "fnf/error.h"

namespace fnf {
namespace {

// A replica that does not vote counts as voting for the lowest versions.
Versions vote_in(const EpochChange& change) {
  const auto own = std::ranges::find(change.nonces, change.sender, &QuotedNonce::replica);
  if (own == change.nonces.end()) return {};
  return read_versions_tag(view(own->nonce)).value_or(Versions{});
}

}  // namespace

void set_upgrade_vote(EpochChange& change, const std::optional<Versions>& vote) {
  std::erase_if(change.nonces,
                [&](const QuotedNonce& each) { return each.replica == change.sender; });
  if (vote) change.nonces.push_back({change.sender, nonce_of(*vote)});
  std::ranges::sort(change.nonces);
}

// Among f+1 votes at least one is from a correct replica, and that replica has seen every awaited
// member offer those versions.
Versions next_versions(const Membership& members, const Versions& agreed,
                       std::span<const Verified<EpochChange>> epoch_changes) {
  const auto backed = [&](std::uint32_t Versions::*number) {
    std::vector<std::uint32_t> votes;
    for (const auto& change : epoch_changes) votes.push_back(vote_in(*change).*number);
    std::ranges::sort(votes, std::greater());
    return std::max(agreed.*number,
                    votes.at(planted(Bug::one_vote_rises) ? 0 : members.weak_quorum() - 1));
  };
  const Versions next{backed(&Versions::level), backed(&Versions::app)};
  return next.are_recorded() ? next : agreed;
}

void require_runnable(const Membership& members, const Versions& supported,
                      const Versions& agreed) {
  // Release 1 ignores the first versions, so on its own it starts any cluster at level 1.
  if (!agreed.covers(members.first_versions)) {
    throw Error("the cluster file says that the cluster began with " +
                to_text(members.first_versions) + ", but it has run with " + to_text(agreed) +
                ". If release 0.1.0 started it, remove the line `ceremony` from every copy of the "
                "cluster file");
  }
  if (supported.covers(agreed)) return;
  throw Error("the cluster runs " + to_text(agreed) + ", but this program supports only up to " +
              to_text(supported) + ". Upgrade it, and start it again: it has lost nothing");
}

}  // namespace fnf
