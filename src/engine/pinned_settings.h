#pragma once

#include "protocol/client_messages.h"
#include "storage/disk.h"

namespace fnf {

// The journal and the state mean something only under the settings that they were written with.
// Until the folder is `used`, this records them there. From then on it throws Error, naming the
// setting, if any but the timeouts and the pipeline's depth has changed.
void pin_settings(Disk& disk, Greeting current, bool used);

}  // namespace fnf
