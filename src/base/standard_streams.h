#pragma once

namespace fnf {

// Opens /dev/null in the place of each of the descriptors 0, 1 and 2 that is closed. Otherwise the
// next file or socket would get that number, and receive whatever the process prints. Output to
// such a stream is discarded, and reading from it still fails. Throws Error.
void fill_closed_standard_streams();

}  // namespace fnf
