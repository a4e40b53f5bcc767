// Settings that affect the whole process. Only a program may change them, and the library never
// does so by itself. Call these before any thread starts.
#pragma once

namespace fnf::launch {

// Forbids core dumps, and keeps the user's other processes from reading this one's memory or
// environment through ptrace or /proc. Root still can.
void protect_secrets_in_memory();

// Keeps a closed or blocked standard output or error from stopping or stalling a server. Afterwards
// std::cout and std::cerr go through the log's queues, and so may drop text.
void protect_from_broken_output();

}  // namespace fnf::launch
