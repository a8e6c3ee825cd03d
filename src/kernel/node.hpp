// A partial array, as it waits for its turn. Include after a `Bytes`.
//
// A lag is open until it has its required pairs, and any further pair is surplus.
#pragma once

#include "grid.hpp"

namespace {

constexpr int kWidth = sizeof(Bytes);  // The nodes that are judged at once, one in each byte.
constexpr U64 kEveryNode = ~U64(0) >> (64 - kWidth);

// A node is a run of bytes, so that many of them can be transposed into vectors.
class Layout {
 public:
  static constexpr int kRoom = 0;     // What is left of the budget: two bytes, lowest first.
  static constexpr int kSine = 2;     // The sum of the sensors' sines, likewise.
  static constexpr int kLeft = 4;     // The sensors still to place.
  static constexpr int kSensors = 5;  // One bit per position.
  static constexpr int kMostBytes = 128;

  explicit Layout(const Grid& grid)
      : missing(kSensors + grid.set_bytes),
        size(missing + grid.step.aperture / 4 < 64 ? 64 : kMostBytes) {}

  // From here, a byte for every four lags. The pairs that each still lacks are a binary number,
  // with its ones in the low half of the byte and its twos in the high half.
  const int missing;
  const long size;

  RMRA_INLINE void copy(const U8* from, U8* to) const {
    for (int at = 0; at < 64; at += kWidth) Bytes::load(from + at).store(to + at);
    if (size == 64) return;
    for (int at = 64; at < 128; at += kWidth) Bytes::load(from + at).store(to + at);
  }

  static_assert(kSensors + kPositions / 8 + kPositions / 4 <= kMostBytes);
};

struct Node {
  alignas(64) U8 bytes[Layout::kMostBytes];

  static Node of(const Root& root, const Layout& layout) {
    Node node{};
    for (int i = 0; i < 2; ++i) {
      node.bytes[Layout::kRoom + i] = U32(root.room) >> 8 * i;
      node.bytes[Layout::kSine + i] = U32(root.sine) >> 8 * i;
    }
    node.bytes[Layout::kLeft] = root.left;
    for (int i = 0; i <= root.step.aperture; ++i) {
      const bool is_placed = root.step.sites[i] == rmra::kSensor && i < root.step.aperture;
      node.bytes[Layout::kSensors + i / 8] |= is_placed << i % 8;
      node.bytes[layout.missing + i / 4] |= (root.missing[i] % 2 | root.missing[i] / 2 << 4)
                                            << i % 4;
    }
    return node;
  }

  bool has_sensor(int position) const {
    return bytes[Layout::kSensors + position / 8] >> position % 8 & 1;
  }
  int room() const { return I16(bytes[Layout::kRoom] | bytes[Layout::kRoom + 1] << 8) * kRoomUnit; }
  int left() const { return bytes[Layout::kLeft]; }
  int missing_pairs(const Layout& layout, int aperture) const {
    int pairs = 0;
    for (int i = 0; i <= aperture / 4; ++i) {
      const U8 four_lags = bytes[layout.missing + i];  // The high half counts twice.
      pairs += __builtin_popcount(four_lags) + __builtin_popcount(four_lags >> 4);
    }
    return pairs;
  }
};

}  // namespace
