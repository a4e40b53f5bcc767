#pragma once

#include "ceremony/dealing.h"

namespace fnf::ceremony {

// Every operator's secrets and dealing, in memory.
struct TestCeremony {
  explicit TestCeremony(std::uint8_t size = 4, const ClusterOptions& options = {}) {
    std::vector<Identity> operators;
    for (std::uint8_t id = 0; id < size; ++id) {
      const std::string host = "host" + std::to_string(id);
      keys.push_back(SigningKey::from_seed({2, id}));
      boxes.push_back(make_box_secret());
      operators.push_back({ReplicaId{id},
                           {keys[id].public_key(), {host, 1}, {host, 2}, {host, 3}},
                           box_key_of(boxes[id])});
      operators.back().sign(keys[id]);
    }
    plan = Plan::make(operators, {}, options);
    for (std::uint8_t id = 0; id < size; ++id) dealings.push_back(deal(id));
  }

  [[nodiscard]] Paper deal(std::uint32_t id) const {
    return {"file" + std::to_string(id), Dealing::make(plan, ReplicaId{id}, keys.at(id)).text()};
  }

  // As its dealer could.
  template <class Change>
  void alter(std::uint32_t id, Change change) {
    Dealing dealing = Dealing::parse(dealings.at(id));
    change(dealing);
    dealing.sign(keys.at(id));
    dealings[id].text = dealing.text();
  }

  [[nodiscard]] Outcome conclude_as(std::uint32_t id) const {
    return conclude(plan, dealings, ReplicaId{id}, boxes.at(id));
  }

  std::vector<SigningKey> keys;
  std::vector<Secret> boxes;
  Plan plan;
  std::vector<Paper> dealings;
};

}  // namespace fnf::ceremony
