#include "client/cluster_view.h"

#include <algorithm>
#include <map>

#include "protocol/schedule/schedule.h"
#include "protocol/verify/evidence.h"

namespace fnf {

ClusterView::ClusterView(const Membership& members, CertificateScheme& certificates)
    : members_(members),
      certificates_(certificates),
      replicas_(members.size()),
      configuration_(first_configuration(members)) {}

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

void ClusterView::on_notice(ReplicaId replica, EpochNotice notice) {
  Replica& state = replicas_[raw(replica)];
  state.link = Link::serving;
  state.refused = false;
  if (!state.lied && notice.epoch() > state.notice.epoch()) state.notice = std::move(notice);
  news_ = true;
}

void ClusterView::on_refusal(ReplicaId replica, const Refusal& refusal) {
  Replica& state = replicas_[raw(replica)];
  state.link = Link::down;
  state.refused = true;
  state.trouble = refusal.reason;
}

// A replica sends a notice when it enters an epoch. With requests in flight, the client waits for
// f+1 notices, because by then it has the replies that were sent before them. At the start one
// notice is enough, and the client takes the latest, which gives its sessions the longest life.
bool ClusterView::follow_epoch() {
  if (!std::exchange(news_, false)) return false;
  const std::size_t rank = std::exchange(started_, true) ? members_.weak_quorum() - 1 : 0;
  while (true) {
    std::vector<Replica*> latest_first;
    for (Replica& replica : replicas_) latest_first.push_back(&replica);
    std::stable_sort(latest_first.begin(), latest_first.end(), [](const auto* a, const auto* b) {
      return a->notice.epoch() > b->notice.epoch();
    });
    Replica& source = *latest_first[rank];
    if (source.notice.epoch() <= configuration_.epoch) return false;
    if (proves(*source.notice.certificate)) {
      configuration_ = source.notice.certificate->configuration;
      return true;
    }
    source.lied = true;
    source.notice = {};
  }
}

bool ClusterView::proves(const EpochCertificate& certificate) {
  const Bytes message =
      statement(members_.identity, Phase::epoch_commit, certificate.commit.header);
  const CertificateScheme::Claim claim{message, certificate.commit.signature};
  return is_consistent(certificate) && certificates_.verify({&claim, 1});
}

std::uint32_t ClusterView::serving() const {
  return static_cast<std::uint32_t>(std::ranges::count(replicas_, Link::serving, &Replica::link));
}

bool ClusterView::cut_off() const {
  const auto down = std::ranges::count(replicas_, Link::down, &Replica::link);
  return members_.size() - down < members_.quorum();
}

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
