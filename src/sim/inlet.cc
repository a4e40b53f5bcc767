#include "sim/inlet.h"

#include "net/frame.h"

namespace fnf::sim {

void Inlet::push(SharedBytes frame) {
  unread_.push_back(std::move(frame));
  pump();
}

void Inlet::pump() {
  while (!unread_.empty() && held_ <= allowance_) {
    SharedBytes frame = std::move(unread_.front());
    unread_.pop_front();
    const std::size_t bytes = frame.size() + net::kFrameOverheadBytes;
    held_ += bytes;
    read_(std::move(frame), Permit(nullptr, [inlet = weak_from_this(), bytes](void* /*nothing*/) {
            if (const auto alive = inlet.lock()) alive->release(bytes);
          }));
  }
}

// This runs inside an engine, which must not be re-entered, so the reading is only scheduled.
void Inlet::release(std::size_t bytes) {
  const bool reopens = held_ > allowance_ && held_ - bytes <= allowance_;
  held_ -= bytes;
  if (!reopens) return;
  timeline_.after({}, [inlet = weak_from_this()] {
    if (const auto alive = inlet.lock()) alive->pump();
  });
}

}  // namespace fnf::sim
