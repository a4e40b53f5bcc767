#include <gmock/gmock.h>

#include <functional>
#include <iostream>

#include "planted/stages.h"
#include "planted/switch.h"

namespace fnf::sim {
namespace {

// Any change to the protocol reshuffles the seeds, so none is pinned.
constexpr std::uint64_t kSeedsMax = 40;

using Staging = std::function<Report(std::uint64_t seed)>;

struct Bug {
  const char* name;
  Staging stage;
  const char* violation;  // A regular expression.
};

std::ostream& operator<<(std::ostream& out, const Bug& bug) { return out << bug.name; }

Staging against(std::string_view adversary) { return std::bind_front(run_against, adversary); }

std::vector<Bug> all_bugs() {
  return {
      {"small_quorum", against("twins"), "^agreement: .* has committed"},
      {"lock_ignored", run_with_lone_decider, "^agreement: .* has epoch_entered"},
      {"prepared_dropped", run_with_lone_committer, "^agreement: "},
      {"no_barrier", against("none"), "^agreement: "},
      {"cut_not_awaited", run_with_late_lane, "^agreement: .* where another ran"},
      {"chunk_unverified", run_with_lost_states, "^agreement: .* other contents"},
      {"vote_before_sync", against("none"), "^durability: .* vote"},
      {"second_prepare", against("equivocate"), "^double vote: .* contradicted itself"},
      {"vote_after_leaving", against("none"), "^double vote: .* after promising not to"},
      {"no_duplicate_check", against("none"), "^exactly-once: .* ran twice"},
      {"one_vote_rises", against("slow"), "^conduct: .* halted: the cluster runs"},
      {"newest_version_replays", against("none"), "^versions: .* ran request"},
      {"f_replies", run_with_false_replies, "^linearizability: "},
      {"no_request_timer", run_censored_in_endless_epoch, "^deadline: "},
      {"no_rotation", run_censored_without_benching, "^deadline: "},
  };
}

class Planted : public testing::TestWithParam<Bug> {};

TEST_P(Planted, IsCaught) {
  const Bug& bug = GetParam();
  const testing::Matcher<const std::string&> expected = testing::ContainsRegex(bug.violation);
  for (std::uint64_t seed = 1; seed <= kSeedsMax; ++seed) {
    planted_bug = bug.name;
    const Report report = bug.stage(seed);
    planted_bug = {};
    for (const std::string& violation : report.violations) {
      if (!expected.Matches(violation)) continue;
      std::cout << "seed " << seed << ": " << violation << '\n';
      EXPECT_THAT(bug.stage(seed).violations, testing::IsEmpty()) << "without the bug";
      return;
    }
  }
  FAIL() << "none of " << kSeedsMax << " seeds gave " << bug.violation;
}

INSTANTIATE_TEST_SUITE_P(Bugs, Planted, testing::ValuesIn(all_bugs()),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace fnf::sim
