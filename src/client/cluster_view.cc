#include "client/cluster_view.h"

#include <algorithm>
#include <map>

namespace fnf {

ClusterView::ClusterView(const Membership& members)
    : members_(members), replicas_(members.size()), configuration_(first_configuration(members)) {}

void ClusterView::on_connected(ReplicaId replica) {
  Replica& state = replicas_[raw(replica)];
  state.link = Link::connected;
  if (!state.refused) state.trouble = "no answer yet";
}

void ClusterView::on_disconnected(ReplicaId replica, std::string reason) {
  Replica& state = replicas_[raw(replica)];
  state.link = Link::down;
  if (!state.refused) state.trouble = std::move(reason);
}

void ClusterView::on_notice(ReplicaId replica, const EpochNotice& /*notice*/) {
  replicas_[raw(replica)] = {Link::serving, false, {}};
}

void ClusterView::on_refusal(ReplicaId replica, const Refusal& refusal) {
  replicas_[raw(replica)] = {Link::down, true, refusal.reason};
}

bool ClusterView::awaits_hello(ReplicaId replica) const {
  return replicas_[raw(replica)].link == Link::connected;
}

bool ClusterView::serves_us(ReplicaId replica) const {
  return replicas_[raw(replica)].link == Link::serving;
}

std::uint32_t ClusterView::serving() const {
  const auto serves = [](const Replica& replica) { return replica.link == Link::serving; };
  return static_cast<std::uint32_t>(std::count_if(replicas_.begin(), replicas_.end(), serves));
}

bool ClusterView::ready() const { return serving() >= members_.quorum(); }

std::optional<std::string> ClusterView::refusal() const {
  std::map<std::string, std::uint32_t> counts;
  for (const Replica& replica : replicas_) {
    if (replica.refused && ++counts[replica.trouble] == members_.weak_quorum()) {
      return replica.trouble;
    }
  }
  return std::nullopt;
}

std::string ClusterView::describe() const {
  std::string text =
      std::to_string(serving()) + " of " + std::to_string(members_.size()) + " replicas reachable";
  if (!ready()) text += ", " + std::to_string(members_.quorum()) + " needed";
  for (std::size_t id = 0; id < replicas_.size(); ++id) {
    if (replicas_[id].link != Link::serving) {
      return text + " (replica " + std::to_string(id) + ": " + replicas_[id].trouble + ")";
    }
  }
  return text;
}

}  // namespace fnf
