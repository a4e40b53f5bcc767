#pragma once

#include <vector>

#include "base/mailbox.h"
#include "engine/host.h"

namespace fnf {

// The work that waits for one stage. Any thread may post, which wakes the stage.
template <class Job>
class StageQueue {
 public:
  StageQueue(Host& host, Stage stage) : host_(host), stage_(stage) {}

  void post(Job job) {
    if (mailbox_.post(std::move(job))) host_.wake(stage_);
  }
  void post_all(std::vector<Job> jobs) {
    if (mailbox_.post_all(std::move(jobs))) host_.wake(stage_);
  }
  std::vector<Job> take() { return mailbox_.take(); }
  template <class Predicate>
  std::optional<std::vector<Job>> take_if(Predicate wanted) {
    return mailbox_.take_if(wanted);
  }
  [[nodiscard]] std::size_t size() const { return mailbox_.size(); }

 private:
  Host& host_;
  const Stage stage_;
  Mailbox<Job> mailbox_;
};

}  // namespace fnf
