#include "stories/interpreter.h"

#include <iterator>
#include <stdexcept>

#include "cluster/settings_table.h"
#include "execution/sequencer.h"

namespace fnf {
namespace {

template <class Body, Phase... OptionalPhase>
bool kind(const Envelope& envelope) {
  return is<Body>(envelope, OptionalPhase...);
}

const std::map<std::string, bool (*)(const Envelope&)> kKinds{
    {"all", everything},
    {"batch", kind<Batch>},
    {"prepare-vote", kind<Vote, Phase::prepare>},
    {"commit-vote", kind<Vote, Phase::commit>},
    {"forward", kind<Forward>},
    {"epoch-change-request", kind<EpochChangeRequest>},
    {"epoch-change", kind<EpochChange>},
    {"new-epoch", kind<NewEpoch>},
    {"epoch-prepare-vote", kind<Vote, Phase::epoch_prepare>},
    {"epoch-commit-vote", kind<Vote, Phase::epoch_commit>},
};

std::string take(std::deque<std::string>& words) {
  if (words.empty()) throw std::invalid_argument("a word is missing");
  std::string word = std::move(words.front());
  words.pop_front();
  return word;
}

bool take_if(std::deque<std::string>& words, const std::string& word) {
  return !words.empty() && words.front() == word && take(words) == word;
}

std::vector<ReplicaId> take_replicas(std::deque<std::string>& words) {
  std::vector<ReplicaId> replicas;
  std::istringstream list(take(words));
  for (std::string id; std::getline(list, id, ',');) {
    replicas.push_back(static_cast<ReplicaId>(std::stoul(id)));
  }
  return replicas;
}

EventKind event_named(const std::string& word) {
  for (std::uint8_t number = 0; name(EventKind{number}) != "unknown"; ++number) {
    if (name(EventKind{number}) == word) return EventKind{number};
  }
  throw std::invalid_argument("unknown event " + word);
}

template <class Id>
std::string text(Id id) {
  return std::to_string(raw(id));
}

std::string text(const Slot& slot) {
  return text(slot.epoch) + "/" + text(slot.leader) + "/" + text(slot.index);
}

std::string text(const std::set<ReplicaId>& replicas) {
  std::string marks = "....";
  for (const ReplicaId replica : replicas) marks.at(raw(replica)) = text(replica).at(0);
  return marks;
}

std::string text(const Configuration& configuration) {
  std::string quotas;
  std::string buckets;
  for (std::uint32_t id = 0; id < configuration.standings.size(); ++id) {
    quotas += " " + std::to_string(configuration.standing(ReplicaId{id}).quota);
    buckets += " " + std::to_string(configuration.buckets_of(ReplicaId{id}));
  }
  return text(configuration.epoch) + ": primary " + text(configuration.primary) + ", quotas" +
         quotas + ", buckets" + buckets;
}

}  // namespace

bool Interpreter::Rule::matches(const Envelope& envelope) const {
  const auto among = [](const std::vector<ReplicaId>& replicas, ReplicaId id) {
    return std::find(replicas.begin(), replicas.end(), id) != replicas.end();
  };
  const auto has_index = [&](const auto& body) {
    if constexpr (requires { body.header; }) return body.header.slot.index == index;
    return false;
  };
  return kKinds.at(kind)(envelope) && among(from, envelope.from) && among(to, envelope.to) &&
         (!index || std::visit(has_index, envelope.message));
}

std::string Interpreter::run(const std::string& story) {
  std::istringstream lines(story);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(' ')) continue;
    out_ << line << '\n';
    if (line.empty() || line.starts_with('#')) continue;
    try {
      std::istringstream stream(line);
      Words words(std::istream_iterator<std::string>(stream), {});
      perform(take(words), words);
      if (!words.empty()) throw std::invalid_argument("unexpected " + words.front());
    } catch (const std::exception& error) {
      throw std::invalid_argument("in \"" + line + "\": " + error.what());
    }
    print_events();
  }
  return out_.str();
}

void Interpreter::perform(const std::string& command, Words& words) {
  if (!cluster_ && command == "cluster") return create(words);
  if (!cluster_) throw std::invalid_argument("a story starts with cluster");
  if (command == "request") return request(words);
  if (command == "broadcast") return broadcast(words);
  if (command == "request-change") return request_change(words);
  if (command == "drop" || command == "hold") return add_rule(command == "hold", words);
  if (command == "heal") return heal();
  if (command == "show" || command == "hide") return filter(command == "hide", words);
  if (command == "executed") return print_executed();
  if (command == "crash") {
    for (const ReplicaId id : take_replicas(words)) (*cluster_)[id].crashed = true;
  } else if (command == "tick") {
    for (int left = std::stoi(take(words)); left > 0; --left) {
      cluster_->tick();
      print_events();
    }
  } else {
    throw std::invalid_argument("unknown command");
  }
}

void Interpreter::create(Words& words) {
  Settings settings;
  while (!words.empty()) {
    const std::string word = take(words);
    const std::size_t equals = word.find('=');
    find_setting(word.substr(0, equals)).set(settings, word.substr(equals + 1));
  }
  cluster_.emplace(settings).loses = [this](const Envelope& envelope) {
    const auto rule = std::find_if(rules_.begin(), rules_.end(),
                                   [&](const Rule& each) { return each.matches(envelope); });
    if (rule != rules_.end() && rule->holds) held_.push_back(envelope);
    return rule != rules_.end();
  };
}

void Interpreter::request(Words& words) {
  const std::vector<ReplicaId> leaders = take_replicas(words);
  const int count = words.empty() ? 1 : std::stoi(take(words));
  for (const ReplicaId leader : leaders) cluster_->request(leader, count);
}

void Interpreter::broadcast(Words& words) {
  const Draft draft{.bucket = cluster_->bucket_of(take_replicas(words).at(0)),
                    .instance = ++broadcasts_};
  for (const ReplicaId to : take_if(words, "to") ? take_replicas(words) : cluster_->members.ids()) {
    cluster_->submit(to, draft, true);
  }
}

void Interpreter::request_change(Words& words) {
  for (const ReplicaId sender : take_replicas(words)) {
    const EpochChangeRequest message{(*cluster_)[sender].epoch()};
    for (const ReplicaId to : cluster_->members.ids()) {
      if (to != sender) cluster_->inject(sender, to, message);
    }
  }
}

void Interpreter::add_rule(bool holds, Words& words) {
  Rule rule{holds, take(words), cluster_->members.ids(), cluster_->members.ids()};
  if (!kKinds.contains(rule.kind)) throw std::invalid_argument("unknown kind of message");
  if (take_if(words, "from")) rule.from = take_replicas(words);
  if (take_if(words, "to")) rule.to = take_replicas(words);
  if (take_if(words, "slot") || take_if(words, "round")) {
    rule.index = SlotIndex{std::stoul(take(words))};
  }
  rules_.push_back(std::move(rule));
}

void Interpreter::heal() {
  rules_.clear();
  for (HandCluster::Node& node : cluster_->nodes) node.crashed = false;
  for (const auto& [from, to, message] : std::exchange(held_, {})) {
    cluster_->inject(from, to, message);
  }
}

void Interpreter::filter(bool hide, Words& words) {
  while (!words.empty()) {
    const EventKind event = event_named(take(words));
    hidden_.erase(event);
    if (hide) hidden_.insert(event);
  }
}

void Interpreter::print_executed() {
  std::map<std::string, std::set<ReplicaId>> orders;
  for (const HandCluster::Node& node : cluster_->nodes) {
    Sequencer sequencer(cluster_->members);
    std::deque<Committed> due;
    for (const Committed& committed : node.for_execution) sequencer.add(committed, due);
    std::string order;
    for (const Committed& committed : due) {
      const auto* slot = std::get_if<CommittedSlot>(&committed);
      order += slot != nullptr ? " " + text(slot->batch.header.slot) : " end";
    }
    orders[order.empty() ? " nothing" : order].insert(node.id);
  }
  for (const auto& [order, replicas] : orders) out_ << "  " << text(replicas) << order << '\n';
}

// Replicas share an output line only if their digests match too, so that any disagreement shows.
void Interpreter::print_events() {
  using Line = std::pair<std::string, Digest>;
  std::vector<Line> lines;
  std::map<Line, std::set<ReplicaId>> witnesses;
  const auto add = [&](ReplicaId replica, const Line& line) {
    if (!witnesses.contains(line)) lines.push_back(line);
    witnesses[line].insert(replica);
  };
  for (const auto& [replica, event] : std::exchange(cluster_->events, {})) {
    if (!hidden_.contains(event.kind)) add(replica, {describe(replica, event), event.digest});
  }
  const auto time = std::chrono::duration_cast<std::chrono::milliseconds>(cluster_->elapsed());
  for (const Line& line : lines) {
    out_ << "  " << time.count() << "ms " << text(witnesses[line]) << ' ' << line.first << '\n';
  }
}

std::string Interpreter::describe(ReplicaId replica, const Event& event) {
  std::string what(name(event.kind));
  const Slot& slot = event.slot;
  if (event.kind <= EventKind::slot_nulled) return what + " " + text(slot);
  if (event.kind < EventKind::epoch_entered) return what + " " + text(slot.leader);
  if (event.kind == EventKind::epoch_entered) {
    for (const Message& record : (*cluster_)[replica].journal) {
      const auto* closing = std::get_if<Closing>(&record);
      if (closing != nullptr && closing->epoch + 1 == slot.epoch) {
        return what + " " + text(closing->certificate.configuration);
      }
    }
    return what + " with no closing in the journal";
  }
  if (event.kind <= EventKind::epoch_left) return what;
  if (event.kind == EventKind::closing_fetched) return what + " " + text(slot.epoch);
  return what + " round " + text(slot.index);
}

}  // namespace fnf
