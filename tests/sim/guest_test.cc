#include <gmock/gmock.h>

#include "fnf/error.h"
#include "fnf/simulation.h"

namespace fnf {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

// Appends to the key that a request names, and then throws if that key is "0".
struct Tallies : Application {
  enum class Flaw : std::uint8_t { none, in_reply, in_write };

  explicit Tallies(Flaw planted = Flaw::none) : flaw(planted) {}

  [[nodiscard]] std::string name() const override { return "tallies"; }
  [[nodiscard]] std::optional<Partition> partition(std::string_view request) const override {
    return Partition::by_key(request);
  }
  [[nodiscard]] std::string execute(const Request& request, State& state) const override {
    const std::string tally = state.get(request.data).value_or("") + "|";
    const std::string hidden = std::to_string(++calls);
    state.put(request.data, tally);
    if (flaw == Flaw::in_write) state.put("hidden", hidden);
    if (request.data == "0") throw std::runtime_error("no zeros");
    return flaw == Flaw::in_reply ? hidden : tally;
  }

  Flaw flaw;
  mutable std::uint64_t calls = 0;
};

std::string digit(std::uint64_t random) { return std::to_string(random % 10); }

TEST(Guest, ThatIsSoundPassesAndSeesOnlyItsOwnKeys) {
  const auto check = [](State& state) {
    state.scan("", [](std::string_view key, std::string_view /*value*/) {
      if (key.size() != 1 || key == "0") throw std::runtime_error("a stray key");
      return true;
    });
  };
  const auto run = [&] { return simulate(Tallies(), {digit, check, 1, 14}); };
  const SimulationReport report = run();
  EXPECT_THAT(report.violations, IsEmpty());
  EXPECT_GT(report.executed, report.failed);
  EXPECT_GT(report.failed, 0U);
  EXPECT_EQ(run().executed, report.executed);
}

TEST(Guest, ThatKeepsStateOfItsOwnIsCaught) {
  for (const auto flaw : {Tallies::Flaw::in_reply, Tallies::Flaw::in_write})
    EXPECT_THAT(simulate(Tallies(flaw), {.make_request = digit, .seeds = 1}).violations,
                Not(IsEmpty()));
}

TEST(Guest, AFailedCheckIsReportedWithItsSeed) {
  const auto check = [](State& state) { state.put("k", "v"); };
  EXPECT_THAT(simulate(Tallies(), {digit, check, 7, 1}).violations,
              Contains("seed 7: check_state: check_state may only read"));
}

TEST(Guest, WrongOptionsAreNamed) {
  EXPECT_THROW(std::ignore = simulate(Tallies(), {}), Error);
  EXPECT_THROW(std::ignore = simulate(Tallies(), {.make_request = digit, .adversary = "x"}), Error);
  const auto huge = [](std::uint64_t /*random*/) { return std::string(60001, 'x'); };
  EXPECT_THAT(simulate(Tallies(), {.make_request = huge, .seeds = 1}).violations,
              Contains(HasSubstr("may have 60000 bytes")));
}

}  // namespace
}  // namespace fnf
