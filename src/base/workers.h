#pragma once

#include <cstddef>
#include <functional>

namespace fnf {

// An interface to a pool of threads that runs independent tasks in parallel. Thread-safe.
class Workers {
 public:
  using Task = std::function<void(std::size_t)>;

  virtual ~Workers() = default;

  // How many tasks can run at once.
  [[nodiscard]] virtual std::size_t width() const = 0;

  // Calls `task` with each number below `count`, in any order, and returns when no call is running.
  // If a call throws, for_each() throws too, and may skip the remaining numbers.
  virtual void for_each(std::size_t count, const Task& task) = 0;
};

// Runs every task on the calling thread. With a width above 1, its users still divide their work as
// they would for that many threads.
class NoWorkers final : public Workers {
 public:
  explicit NoWorkers(std::size_t width = 1) : width_(width) {}

  [[nodiscard]] std::size_t width() const override { return width_; }

  void for_each(std::size_t count, const Task& task) override {
    for (std::size_t number = 0; number < count; ++number) task(number);
  }

 private:
  std::size_t width_;
};

inline Workers& no_workers() {
  static NoWorkers workers;
  return workers;
}

}  // namespace fnf
