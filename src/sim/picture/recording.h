// What the picture of a run is drawn from. Times count from the start of the run.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sim/picture/series.h"
#include "sim/scenario.h"

namespace fnf::sim::picture {

struct Share {
  std::uint32_t buckets = 0;
  bool benched = false;

  bool operator==(const Share&) const = default;
};

struct EpochRecord {
  ReplicaId primary{};
  // Each when the first correct replica did so.
  Duration entered{};
  std::optional<Duration> left;
  std::vector<Share> shares;  // By leader. Empty until a correct replica has it on its disk.
};

struct FailedRound {
  Duration when{};
  ReplicaId proposer{};
};

struct FaultRecord {
  Duration when{};
  ReplicaId victim{};
  std::string name;
  std::string aim;  // Empty if it had none.
};

struct Recording {
  // Of each of the epochs, the failed attempts and the faults, only the first so many are kept.
  static constexpr std::size_t kRecordsMax = 2000;

  Scenario scenario;
  Duration length{};
  Duration window_start{};
  Duration window_end{};
  std::uint64_t window_answers = 0;

  Series answers;
  std::vector<Series> lanes;  // Committed slots, by leader.
  std::map<Epoch, EpochRecord> epochs;
  std::map<std::pair<Epoch, std::uint64_t>, FailedRound> failed_rounds;
  std::vector<FaultRecord> faults;
  std::optional<Duration> full_since;  // When the first record was not kept.
};

}  // namespace fnf::sim::picture
