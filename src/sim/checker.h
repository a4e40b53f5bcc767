#pragma once

#include <string>
#include <vector>

#include "sim/observer.h"

namespace fnf::sim {

// Checks one property of a run. A checker observes the replicas from outside, so it does not depend
// on their own view of whether they are correct.
class Checker : public Observer {
 public:
  // Each violation starts with the property's name.
  [[nodiscard]] const std::vector<std::string>& violations() const { return violations_; }

 protected:
  explicit Checker(std::string property) : property_(std::move(property)) {}

  void violate(const std::string& what) {
    if (violations_.size() < kViolationsMax) violations_.push_back(property_ + ": " + what);
  }

 private:
  // Only the first few are kept, because later violations mostly follow from the first.
  static constexpr std::size_t kViolationsMax = 5;

  std::string property_;
  std::vector<std::string> violations_;
};

}  // namespace fnf::sim
