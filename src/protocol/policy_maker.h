#pragma once

#include <functional>
#include <memory>

#include "base/instant.h"

namespace fnf {

class Core;
class Policy;
class Requests;

// Makes a replica's policy. Tests use this to run the safety core under one that misbehaves.
using PolicyMaker = std::function<std::unique_ptr<Policy>(const Core&, Requests&, Instant now)>;

}  // namespace fnf
