// Each target takes any bytes, and aborts if they break a promise.
#pragma once

#include <array>

#include "base/codec.h"
#include "base/invariant.h"

namespace fnf::fuzz {

void frames(ByteView input);
void batches(ByteView input);
void receipts(ByteView input);
void journal(ByteView bytes);
void snapshots(ByteView bytes);
void resp(ByteView input);
void files(ByteView input);
void replica(ByteView bytes);

struct Target {
  const char* name;
  void (*run)(ByteView input);
};

inline constexpr auto kTargets = std::to_array<Target>({{"frames", frames},
                                                        {"batches", batches},
                                                        {"receipts", receipts},
                                                        {"journal", journal},
                                                        {"snapshots", snapshots},
                                                        {"resp", resp},
                                                        {"files", files},
                                                        {"replica", replica}});

// Up to 255 bytes, behind their count.
inline ByteView take_piece(ByteReader& input) {
  const std::size_t size = input.u8();
  return input.bytes(std::min(size, input.rest().size()));
}

// Changes a few bytes of something valid, which takes a fuzzer further than starting from nothing.
inline void patch(Bytes& bytes, ByteReader& input) {
  for (int left = input.u8() % 4; left > 0 && !bytes.empty(); --left) {
    const std::size_t high = input.u8();
    char& byte = bytes[(high << 8U | input.u8()) % bytes.size()];
    byte = static_cast<char>(byte ^ input.u8());
  }
}

}  // namespace fnf::fuzz
