#include "fnf/node.h"

#include "node/runtime.h"

namespace fnf {

class Node::Impl final : public Runtime {
 public:
  using Runtime::Runtime;
  ~Impl() override { join(); }
};

Node::Node(const Cluster& cluster, std::uint32_t id, std::shared_ptr<const Application> application)
    : impl_(std::make_unique<Impl>(cluster, ReplicaId{id}, std::move(application))) {
  impl_->start();
}

Node::~Node() = default;
void Node::wait() { impl_->wait(); }
void Node::stop() { impl_->stop(); }

}  // namespace fnf
