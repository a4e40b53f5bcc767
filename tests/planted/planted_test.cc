#include <gmock/gmock.h>

#include <functional>
#include <iostream>

#include "base/planted.h"
#include "planted/stages.h"

namespace fnf::sim {
namespace {

// Any change to the protocol reshuffles the seeds, so none is pinned.
constexpr std::uint64_t kSeedsMax = 40;

using Staging = std::function<Report(std::uint64_t seed)>;

struct Case {
  Bug bug;
  const char* name;
  Staging stage;
  const char* violation;  // A regular expression.
};

std::ostream& operator<<(std::ostream& out, const Case& bug) { return out << bug.name; }

Staging against(std::string_view adversary) { return std::bind_front(run_against, adversary); }

std::vector<Case> all_bugs() {
  return {
      {Bug::small_quorum, "small_quorum", against("twins"), "^agreement: .* has committed"},
      {Bug::lock_ignored, "lock_ignored", run_with_lone_decider,
       "^agreement: .* has epoch_entered"},
      {Bug::prepared_dropped, "prepared_dropped", run_with_lone_committer, "^agreement: "},
      {Bug::no_barrier, "no_barrier", against("none"), "^agreement: "},
      {Bug::cut_not_awaited, "cut_not_awaited", run_with_late_lane,
       "^agreement: .* where another ran"},
      {Bug::cut_prepared_early, "cut_prepared_early", run_with_late_lane,
       "^durability: .* prepared the cut"},
      {Bug::read_without_waiting, "read_without_waiting", run_with_stale_readers,
       "^linearizability: read .* was sent after"},
      {Bug::chunk_unverified, "chunk_unverified", run_with_lost_states,
       "^agreement: .* other contents"},
      {Bug::vote_before_sync, "vote_before_sync", against("none"), "^durability: .* vote"},
      {Bug::second_prepare, "second_prepare", against("equivocate"),
       "^double vote: .* contradicted itself"},
      {Bug::vote_after_leaving, "vote_after_leaving", against("none"),
       "^double vote: .* after promising not to"},
      {Bug::no_duplicate_check, "no_duplicate_check", against("none"),
       "^exactly-once: .* ran twice"},
      {Bug::one_vote_rises, "one_vote_rises", against("slow"),
       "^conduct: .* halted: the cluster runs"},
      {Bug::newest_version_replays, "newest_version_replays", against("none"),
       "^versions: .* ran request"},
      {Bug::f_replies, "f_replies", run_with_false_replies, "^linearizability: "},
      {Bug::no_request_timer, "no_request_timer", run_censored_in_endless_epoch, "^deadline: "},
      {Bug::no_rotation, "no_rotation", run_censored_without_benching, "^deadline: "},
  };
}

class Planted : public testing::TestWithParam<Case> {};

TEST_P(Planted, IsCaught) {
  const Case& bug = GetParam();
  const testing::Matcher<const std::string&> expected = testing::ContainsRegex(bug.violation);
  for (std::uint64_t seed = 1; seed <= kSeedsMax; ++seed) {
    planted_bug = bug.bug;
    const Report report = bug.stage(seed);
    planted_bug = Bug::none;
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
