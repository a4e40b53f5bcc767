#pragma once

#include <map>

#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Checks upgrades (rules N2, N3 and N6). The agreed versions only rise, and never beyond what every
// correct replica has offered at some time. Each request runs under the version of its own epoch,
// including when it is replayed.
class VersionsChecker final : public Checker {
 public:
  VersionsChecker(const Versions& first, const std::vector<ReplicaId>& correct)
      : Checker("versions"), agreed_{{kFirstEpoch, first}} {
    for (const ReplicaId replica : correct) offered_[replica] = first;
  }

  void on_sent(ReplicaId from, ReplicaId /*to*/, const Message& message) override {
    const auto* heartbeat = std::get_if<Heartbeat>(&message);
    if (heartbeat != nullptr && heartbeat->offer && heartbeat->offer->covers(offered_[from]))
      offered_[from] = *heartbeat->offer;
  }

  void on_durable(ReplicaId /*replica*/, const Message& record) override {
    const auto* closing = std::get_if<Closing>(&record);
    if (closing == nullptr) return;
    const Configuration& next = closing->certificate.configuration;
    if (!agreed_.emplace(next.epoch, next.versions).second) return;
    const std::string has =
        "epoch " + std::to_string(raw(next.epoch)) + " has " + to_text(next.versions);
    if (!next.versions.covers(std::prev(agreed_.find(next.epoch))->second))
      violate(has + ", which is less than an earlier one had");
    for (const auto& [replica, offer] : offered_) {
      if (!offer.covers(next.versions))
        violate(has + ", which " + describe(replica) + " never offered");
    }
  }

  void on_executed(ReplicaId replica, const Execution& execution) override {
    const auto agreed = agreed_.find(execution.epoch);
    if (agreed == agreed_.end() || agreed->second.app == execution.app_version) return;
    violate(describe(replica) + " ran request " + std::to_string(execution.request) +
            " under version " + std::to_string(execution.app_version) + ", but epoch " +
            std::to_string(raw(execution.epoch)) + " has " + to_text(agreed->second));
  }

 private:
  std::map<Epoch, Versions> agreed_;
  std::map<ReplicaId, Versions> offered_;  // The highest offer of each replica so far.
};

}  // namespace fnf::sim
