#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <utility>

namespace fnf {

// A queue in which sources take turns, and each source's items keep their order.
template <class Source, class Item>
class FairQueue {
 public:
  [[nodiscard]] bool empty() const { return queues_.empty(); }

  [[nodiscard]] std::size_t size(const Source& source) const {
    const auto found = queues_.find(source);
    return found == queues_.end() ? 0 : found->second.size();
  }

  void push(const Source& source, Item item) { queues_[source].push_back(std::move(item)); }

  // The queue must not be empty.
  Item pop() {
    auto turn = queues_.upper_bound(last_);
    if (turn == queues_.end()) turn = queues_.begin();
    last_ = turn->first;
    Item item = std::move(turn->second.front());
    turn->second.pop_front();
    if (turn->second.empty()) queues_.erase(turn);
    return item;
  }

  template <class Predicate>
  void erase_if(Predicate unwanted) {
    for (auto& [source, items] : queues_) std::erase_if(items, unwanted);
    std::erase_if(queues_, [](const auto& entry) { return entry.second.empty(); });
  }

 private:
  std::map<Source, std::deque<Item>> queues_;  // None is empty.
  Source last_{};
};

}  // namespace fnf
