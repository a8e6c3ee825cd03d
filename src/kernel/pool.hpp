// Search the trees below many nodes together, in whatever order fills the batches. Include after a
// `Bytes`.
//
// A node waits at the lane where it puts its next sensor, until a batch is there. The lowest full
// lane goes first, and its children go to lower lanes, so no lane ever holds two batches.
#pragma once

#include <memory>
#include <vector>

#include "rules.hpp"

namespace {

// The same on every code path, so that all visit the same nodes in the same order. A path with
// narrower vectors takes a batch in parts.
constexpr int kBatch = 64;

// The lanes of a node's sensors, descending, and then zeros. Of two with as many sensors, the
// greater comes first in search order.
struct Path {
  U8 lanes[kPositions];
  int length;
};

template <int Fold>
class Pool {
 public:
  explicit Pool(const Grid& grid)
      : grid_(grid),
        batch_(grid),
        rules_(grid),
        stride_((2 * kBatch + kPerTurn) * batch_.layout.size),  // No power of two, for the cache.
        lines_(new Line[(grid.lanes + 1) * stride_ / sizeof(Line)]) {}

  const Layout& layout() const { return batch_.layout; }

  // Start afresh, and give up past so many nodes in all, or so many arrays.
  void open(U64 most_nodes, std::size_t most_arrays) {
    most_nodes_ = most_nodes, most_arrays_ = most_arrays;
    std::memset(waiting_, 0, sizeof waiting_);
    arrays.clear();
  }
  bool gave_up() const { return nodes > most_nodes_ || arrays.size() > most_arrays_; }

  void add(const Node& parent, int lane) {
    layout().copy(parent.bytes, slot(lane, waiting_[lane]++));
    expand_full_lanes();
  }

  void finish() {
    for (int lane = grid_.lanes - 1; lane >= 0 && !gave_up(); --lane) {
      if (waiting_[lane]) expand(lane), expand_full_lanes();
    }
  }

  // One node alone, which takes as long as a vector of them: `parent` with a sensor here.
  Node place(const Node& parent, int position) {
    U8* group = slot(grid_.lanes, 0);
    layout().copy(parent.bytes, group);
    place_all(group, 1, position);
    return node_at(group, 0);
  }

  // The lanes below this one that are open to the node which `place` last made, descending.
  Path children(int lanes) {
    Path found{};
    ++nodes;
    const int first = lanes ? rules_.judge(batch_, lanes) : 0;
    for (int lane = lanes - 1; lane >= first; --lane) {
      if (rules_.passed[lane] & 1) found.lanes[found.length++] = lane;
    }
    return found;
  }

  // Closed lags can miss that two pairs share a sensor, so a full array is checked exactly: take
  // each lag's pairs from the left, but not one that starts where the last one taken ends.
  void keep_if_valid(const Node& node) {
    const rmra::Step& step = grid_.step;
    int positions[kPositions], count = 0;
    U8 is_sensor[2 * kPositions] = {}, taken_at_lag[2 * kPositions] = {};
    for (int position = 0; position <= step.aperture; ++position) {
      if (node.has_sensor(position)) is_sensor[positions[count++] = position] = true;
    }
    for (int lag = step.aperture; lag > 0; --lag) {
      int pairs = 0, disjoint = 0;
      for (int i = 0; i < count; ++i) {
        if (!is_sensor[positions[i] + lag]) continue;
        ++pairs;
        if (taken_at_lag[positions[i]] != lag) ++disjoint, taken_at_lag[positions[i] + lag] = lag;
      }
      if (disjoint < step.required[lag] || pairs > step.allowed[lag]) return;
    }
    Path& path = arrays.emplace_back();
    for (int lane = grid_.lanes - 1; lane >= 0; --lane) {
      if (is_sensor[grid_.position_of[lane]]) path.lanes[path.length++] = lane;
    }
  }

  U64 nodes = 0;
  std::vector<Path> arrays;

 private:
  struct Line {
    alignas(64) U8 bytes[64];
  };

  static constexpr int kPerTurn = 3;  // Fitted; it changes only speed.
  static constexpr U64 kLastNode = U64(1) << (kWidth - 1);

  struct Turn {
    U64 nodes;  // Those that a lane has yet to get.
    U8* to;
  };

  U8* slot(long lane, long index) {
    return reinterpret_cast<U8*>(lines_.get()) + lane * stride_ + index * layout().size;
  }

  void expand_full_lanes() {
    for (int first = 0; first < grid_.lanes && !gave_up();) {
      const U64 full = (Bytes::all(kBatch) - Bytes::load(waiting_ + first)).zeros();
      if (full) expand(first + __builtin_ctzll(full));
      first = full ? 0 : first + kWidth;
    }
  }

  RMRA_PASS void expand(int lane) {
    const int count = smaller(waiting_[lane], kBatch), start = waiting_[lane] -= count;
    nodes += count;
    for (int done = 0; done < count; done += kWidth) {
      const int part = smaller(count - done, kWidth);
      U8* group = slot(lane, start + done);
      place_all(group, part, grid_.position_of[lane]);
      const U64 real = ~U64(0) >> (64 - part), full = batch_.left().zeros();
      for (U64 set = real & full & batch_.any_open.zeros(); set; set &= set - 1) {
        keep_if_valid(node_at(group, __builtin_ctzll(set)));
      }
      if (lane && (real & ~full)) hand_on(group, rules_.judge(batch_, lane), lane, real);
    }
  }

  // Give each of these nodes a sensor at this position, where they lie. Copies of the first fill
  // the vector.
  RMRA_INLINE void place_all(U8* parents, int count, int position) {
    for (int i = count; i < kWidth; ++i) layout().copy(parents, parents + i * layout().size);
    batch_.load(parents, grid_.reach(position));
    batch_.place(position);
    batch_.save(parents);
  }

  Node node_at(const U8* group, long index) const {
    Node node{};
    layout().copy(group + index * layout().size, node.bytes);
    return node;
  }

  // Queue each node at the lanes that it passed. A lane gets a few, so a loop for each lane would
  // be mispredicted nearly every time. Instead the lanes take turns, `kPerTurn` nodes at a time. A
  // lane that has fewer fills its turn with the last node, which lands past the end of its queue.
  RMRA_PASS void hand_on(const U8* group, long first, long lanes, U64 parents) {
    const Layout layout = batch_.layout;
    Turn *next = turns_, *end = turns_;
    const long stride = stride_;  // Read once: as far as the compiler knows, a store may change it.
    U8* queue = slot(first, 0);
    for (long lane = first; lane < lanes; ++lane, queue += stride) {
      const U64 set = rules_.passed[lane] & parents;
      const long waiting = waiting_[lane];
      *end = {set, queue + waiting * layout.size};
      end += set != 0;
      waiting_[lane] = waiting + __builtin_popcountll(set);
    }
    for (; next != end; ++next) {
      auto [set, to] = *next;
      RMRA_UNROLL for (int i = 0; i < kPerTurn; ++i) {
        layout.copy(group + __builtin_ctzll(set | kLastNode) * layout.size, to);
        set &= set - 1, to += layout.size;
      }
      *end = {set, to};
      end += set != 0;
    }
  }

  const Grid& grid_;
  Batch batch_;
  Rules<Fold> rules_;
  const long stride_;
  const std::unique_ptr<Line[]> lines_;  // Per lane, its waiting nodes; then one lane for `place`.
  U8 waiting_[kPositions] = {};
  Turn turns_[kWidth * kPositions + 1];
  U64 most_nodes_ = 0;
  std::size_t most_arrays_ = 0;
};

}  // namespace
