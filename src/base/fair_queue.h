#pragma once

#include <algorithm>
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

  // The first source after `previous`, in a circle, that has items and that `eligible` accepts.
  template <class Predicate>
  [[nodiscard]] std::optional<Source> next_after(const Source& previous, Predicate eligible) const {
    auto turn = queues_.upper_bound(previous);
    for (std::size_t left = queues_.size(); left > 0; --left, ++turn) {
      if (turn == queues_.end()) turn = queues_.begin();
      if (eligible(turn->first)) return turn->first;
    }
    return std::nullopt;
  }
  // Whose turn it is, among the sources that `eligible` accepts.
  template <class Predicate>
  [[nodiscard]] std::optional<Source> next(Predicate eligible) const {
    return next_after(last_, eligible);
  }
  // The queue must not be empty.
  [[nodiscard]] Source next() const {
    return *next([](const Source& /*source*/) { return true; });
  }

  [[nodiscard]] const Item& front(const Source& source) const { return queues_.at(source).front(); }
  void end_turn(const Source& source) { last_ = source; }

  // Removes and returns the first of a source's items that `wanted` accepts. There must be one.
  template <class Predicate>
  Item extract(const Source& source, Predicate wanted) {
    const auto queue = queues_.find(source);
    const auto found = std::ranges::find_if(queue->second, wanted);
    Item item = std::move(*found);
    queue->second.erase(found);
    if (queue->second.empty()) queues_.erase(queue);
    return item;
  }
  // Takes a source's first item, which ends its turn.
  Item pop(const Source& source) {
    end_turn(source);
    return extract(source, [](const Item& /*item*/) { return true; });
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
