// Settings of the whole process, which only a program may change and never the library. Call these
// before any thread starts.
#pragma once

namespace fnf::launch {

// Forbids core dumps, and keeps the user's other processes from reading this one's memory or
// environment through ptrace or /proc. Root still can.
void protect_secrets_in_memory();

// For a server: nothing that happens to its standard output or error can stop or stall it any more.
// std::cout and std::cerr go through the log's queues, and so may drop text.
void protect_from_broken_output();

}  // namespace fnf::launch
