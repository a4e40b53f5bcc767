#pragma once

#include <string>
#include <vector>

#include "sim/observer.h"

namespace fnf::sim {

// Judges one property, from outside the replicas.
class Checker : public Observer {
 public:
  // Each starts with the property's name.
  [[nodiscard]] const std::vector<std::string>& violations() const { return violations_; }

 protected:
  explicit Checker(std::string property) : property_(std::move(property)) {}

  void violate(const std::string& what) {
    if (violations_.size() < kViolationsMax) violations_.push_back(property_ + ": " + what);
  }

 private:
  // The first is the cause, and most of the rest its echoes.
  static constexpr std::size_t kViolationsMax = 5;

  std::string property_;
  std::vector<std::string> violations_;
};

}  // namespace fnf::sim
