// The data from which the picture of a run is drawn. Times count from the start of the run.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sim/picture/series.h"
#include "sim/scenario.h"

namespace fnf::sim::picture {

// One leader's part in one epoch.
struct Share {
  std::uint32_t buckets = 0;
  bool benched = false;

  bool operator==(const Share&) const = default;
};

struct EpochRecord {
  ReplicaId primary{};
  // When the first correct replica entered the epoch, and when the first one left it.
  Duration entered{};
  std::optional<Duration> left;
  // By leader. Empty until a correct replica has stored the configuration.
  std::vector<Share> shares;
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
  // At most this many epochs are recorded, and as many failed rounds and faults.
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
  std::optional<Duration> full_since;  // When a record first had to be dropped.
};

}  // namespace fnf::sim::picture
