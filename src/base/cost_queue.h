#pragma once

#include <deque>
#include <map>
#include <set>
#include <utility>

#include "base/instant.h"

namespace fnf {

// A queue that shares time, where a FairQueue shares turns. The source that has had the least goes
// next, so one with costly items delays only itself. Each source's items keep their order.
template <class Source, class Item>
class CostQueue {
 public:
  struct Taken {
    Source source;
    Item item;
  };

  [[nodiscard]] bool empty() const { return order_.empty(); }

  void push(const Source& source, Item item) { items_of(source).push_back(std::move(item)); }
  // Returns an item that is not finished to the front of its source's queue.
  void put_back(const Source& source, Item item) { items_of(source).push_front(std::move(item)); }

  // `cost_of` says what the work on an item will cost. The queue must not be empty.
  template <class Cost>
  Taken pop(const Cost& cost_of) {
    const auto [spent, source] = order_.extract(order_.begin()).value();
    now_ = spent;
    Account& account = accounts_.at(source);
    Taken taken{source, std::move(account.items.front())};
    account.items.pop_front();
    account.spent = spent + cost_of(taken.item);
    if (!account.items.empty()) order_.emplace(account.spent, source);
    return taken;
  }

  // Forgets what the sources have had. Call it only while the queue is empty.
  void reset() { *this = {}; }

 private:
  struct Account {
    std::deque<Item> items;
    Duration spent{};
  };

  // A source saves nothing up while it is idle.
  std::deque<Item>& items_of(const Source& source) {
    Account& account = accounts_[source];
    if (account.items.empty())
      order_.emplace(account.spent = std::max(account.spent, now_), source);
    return account.items;
  }

  std::map<Source, Account> accounts_;
  std::set<std::pair<Duration, Source>> order_;  // The sources that have items.
  Duration now_{};                               // What the last source had had before its turn.
};

}  // namespace fnf
