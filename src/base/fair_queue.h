#pragma once

#include <deque>
#include <map>
#include <optional>
#include <utility>

namespace fnf {

// The one round-robin queue. Sources take turns, so that a source that floods delays only itself,
// and each source's items keep their order.
template <class Source, class Item>
class FairQueue {
 public:
  [[nodiscard]] bool empty() const { return queues_.empty(); }

  [[nodiscard]] std::size_t size(const Source& source) const {
    const auto found = queues_.find(source);
    return found == queues_.end() ? 0 : found->second.size();
  }

  void push(const Source& source, Item item) { queues_[source].push_back(std::move(item)); }

  // Whose turn it is, among the sources that have items and that `eligible` accepts.
  template <class Predicate>
  [[nodiscard]] std::optional<Source> next(Predicate eligible) const {
    auto turn = queues_.upper_bound(last_);
    for (std::size_t left = queues_.size(); left > 0; --left, ++turn) {
      if (turn == queues_.end()) turn = queues_.begin();
      if (eligible(turn->first)) return turn->first;
    }
    return std::nullopt;
  }
  // The queue must not be empty.
  [[nodiscard]] Source next() const {
    return *next([](const Source& /*source*/) { return true; });
  }

  [[nodiscard]] const Item& front(const Source& source) const { return queues_.at(source).front(); }

  // Takes a source's first item, which uses up its turn.
  Item pop(const Source& source) {
    last_ = source;
    const auto turn = queues_.find(source);
    Item item = std::move(turn->second.front());
    turn->second.pop_front();
    if (turn->second.empty()) queues_.erase(turn);
    return item;
  }
  Item pop() { return pop(next()); }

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
