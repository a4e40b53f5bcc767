#include "net/allowance.h"

#include <atomic>
#include <tuple>
#include <utility>

namespace fnf::net {

struct Allowance::Account {
  std::size_t bytes_max = 0;
  std::function<void()> on_room;
  std::atomic<std::size_t> bytes = 0;
};

class Allowance::Claim {
 public:
  Claim(std::shared_ptr<Account> account, std::size_t bytes)
      : account_(std::move(account)), bytes_(bytes) {
    account_->bytes += bytes_;
  }
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;

  ~Claim() {
    const std::size_t before = account_->bytes.fetch_sub(bytes_);
    if (before > account_->bytes_max && before - bytes_ <= account_->bytes_max) account_->on_room();
  }

 private:
  std::shared_ptr<Account> account_;
  std::size_t bytes_;
};

Allowance::Allowance(std::size_t bytes_max, std::function<void()> on_room)
    : account_(std::make_shared<Account>()) {
  account_->bytes_max = bytes_max;
  account_->on_room = std::move(on_room);
}

void Allowance::join(const Allowance& whole) { whole_ = whole.account_; }

Permit Allowance::claim(std::size_t bytes) {
  if (!whole_) return std::make_shared<Claim>(account_, bytes);
  return std::make_shared<std::pair<Claim, Claim>>(
      std::piecewise_construct, std::tie(account_, bytes), std::tie(whole_, bytes));
}

bool Allowance::exceeded() const {
  return account_->bytes > account_->bytes_max || (whole_ && whole_->bytes > whole_->bytes_max);
}

}  // namespace fnf::net
