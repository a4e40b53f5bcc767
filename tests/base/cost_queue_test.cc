#include "base/cost_queue.h"

#include <gtest/gtest.h>

#include <string>

namespace fnf {
namespace {

using Queue = CostQueue<char, int>;

Duration cost_of(int item) { return Duration(item); }

std::string drain(Queue& queue) {
  std::string order;
  while (!queue.empty()) order += queue.pop(cost_of).source;
  return order;
}

TEST(CostQueue, SharesTimeAndNotTurns) {
  Queue queue;
  for (int i = 0; i < 3; ++i) queue.push('a', 30);
  for (int i = 0; i < 7; ++i) queue.push('b', 10);
  EXPECT_EQ(drain(queue), "abbbabbbab");
}

TEST(CostQueue, AnIdleSourceSavesNothingUpAndLosesNoDebt) {
  Queue queue;
  for (int i = 0; i < 10; ++i) queue.push('a', 10);
  drain(queue);
  for (const char source : {'a', 'a', 'b', 'b', 'b'}) queue.push(source, 10);
  EXPECT_EQ(drain(queue), "babab");
}

TEST(CostQueue, AnItemThatIsPutBackComesFirst) {
  Queue queue;
  for (const int item : {1, 2}) queue.push('a', item);
  queue.put_back('a', queue.pop(cost_of).item);
  EXPECT_EQ(queue.pop(cost_of).item, 1);
}

}  // namespace
}  // namespace fnf
