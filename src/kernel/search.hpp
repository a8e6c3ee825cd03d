// One step of the branch and bound. Include after a `Bytes`.
//
// A cursor needs the tree in search order, and speed needs it in full batches. So a step is made of
// rounds: each walks the top of the tree in order, hands the small trees below it to the pool, and
// moves the cursor once the pool has finished them all.
#pragma once

#include <algorithm>

#include "pool.hpp"

namespace {

// A guess at the nodes below a child of this node. Each node above the pool costs a whole vector,
// so the pool should get every tree that it can; but a round that overruns keeps other cores
// waiting.
//
// The logarithm is fitted on trees of 18 to 27 sensors at folds 1 to 3, and is usually right to a
// factor of three. It changes only speed.
inline U64 guess_tree(const Node& parent, const Root& root, const Layout& layout) {
  constexpr int kWidest = 5;  // A reserve counts where most nodes are: at so many sensors left.
  const int height = parent.left() - 1;
  const int reserve = root.step.reserve ? root.step.reserve[smaller(height, kWidest)] : 0;
  const int budget = 31LL * (parent.room() - reserve) * root.scale / rmra::kOne;
  const int missing = parent.missing_pairs(layout, root.step.aperture);
  const int bits = (230 * height + budget - 6 * missing - 700) / 100;
  return U64(1) << clamped(bits, 0, smaller(3 * height, 62));  // No budget makes a low tree large.
}

template <int Fold>
class Search {
 public:
  explicit Search(const rmra::Step& step)
      : root_(step),
        grid_(root_),
        pool_(grid_),
        round_nodes_(step.max_nodes < kRoundNodes ? step.max_nodes + 1 : kRoundNodes),
        largest_tree_(round_nodes_ / kShare) {
    cursor_.length = step.cursor_length;
    for (int i = 0; i < cursor_.length; ++i) cursor_.lanes[i] = grid_.lane_at[step.cursor[i]];
  }

  rmra::Outcome run() {
    const rmra::Step& step = grid_.step;
    if (root_.left <= cursor_.length) return outcome_;
    for (bool more = true; more;) {
      if (!play_round()) {
        largest_tree_ /= kShare;
        continue;
      }
      cursor_ = reached_;
      report_arrays();
      more = cursor_.length && pool_.nodes < step.max_nodes && wanted();
    }
    outcome_.nodes = pool_.nodes;
    outcome_.cursor_length = cursor_.length;
    for (int i = 0; i < cursor_.length; ++i)
      outcome_.cursor[i] = grid_.position_of[cursor_.lanes[i]];
    return outcome_;
  }

 private:
  // A round ends with part-filled batches, which take about 1% of this many nodes.
  static constexpr U64 kRoundNodes = 1 << 18;
  static constexpr U64 kShare = 16;   // A round has room for so many of the largest trees.
  static constexpr U64 kCaution = 8;  // The trees that are tried first are this share of the next.
  static constexpr U64 kLeastTree = 16;  // A tree counts for at least so many nodes.

  std::size_t wanted() const { return grid_.step.max_arrays - outcome_.arrays; }

  // Returns false if the trees proved too large or too rich, and then the round counts for nothing.
  // Leaves can shrink no further, so their round must count; `kLeastTree` keeps them few.
  bool play_round() {
    const std::size_t most_arrays = largest_tree_ ? 2 * wanted() + 256 : SIZE_MAX;
    pool_.open(pool_.nodes + 32 * round_nodes_ + 4096, most_arrays);
    enough_nodes_ = pool_.nodes + round_nodes_;
    emptied_at_ = pool_.nodes, guessed_ = 0, allowance_ = round_nodes_ / kCaution;
    reached_.length = 0;
    const Node root = pool_.place(Node::of(root_, pool_.layout()), grid_.step.aperture);
    if (!root.left()) pool_.keep_if_valid(root);
    walk(root, grid_.lanes, 0, cursor_.length > 0);
    pool_.finish();
    return !pool_.gave_up();
  }

  // Go through the children of the node that was last placed, past the cursor if the node is on
  // it. Returns false once the round has had enough, and `reached_` then says where.
  bool walk(const Node& node, int lanes, int depth, bool on_cursor) {
    const Path children = pool_.children(lanes);
    const U64 tree = children.length ? guess_tree(node, root_, pool_.layout()) : 0;
    const bool is_small = tree <= largest_tree_ || node.left() == 1;
    for (int i = 0; i < children.length; ++i) {
      const int lane = children.lanes[i], position = grid_.position_of[lane];
      const bool is_begun = on_cursor && lane == cursor_.lanes[depth] && depth + 1 < cursor_.length;
      if (on_cursor && lane >= cursor_.lanes[depth] && !is_begun) continue;
      reached_.lanes[depth] = lane;
      if (is_begun || !is_small) {
        const Node child = pool_.place(node, position);
        if (!walk(child, lane, depth + 1, is_begun)) return false;
      } else {
        pool_.add(node, lane);
        guessed_ += std::max(tree, kLeastTree);
      }
      if (has_had_enough()) {
        reached_.length = depth + 1;
        return false;
      }
    }
    return true;
  }

  // Trees wait in the pool, so their sizes show only once it is emptied. The guesses for
  // neighbouring trees err alike, so a few are tried first, and those say how many more will fill
  // the round.
  bool has_had_enough() {
    if (guessed_ >= allowance_) {
      pool_.finish();
      if (pool_.nodes + round_nodes_ / 4 >= enough_nodes_) return true;
      const U64 fitting =
          (enough_nodes_ - pool_.nodes) * guessed_ / (pool_.nodes - emptied_at_ + 1);
      allowance_ = std::min(fitting, kCaution * guessed_);
      emptied_at_ = pool_.nodes, guessed_ = 0;
    }
    return pool_.nodes >= enough_nodes_ || pool_.arrays.size() >= wanted();
  }

  // In search order. If there are too many, the cursor goes back to the last that is wanted.
  void report_arrays() {
    const rmra::Step& step = grid_.step;
    std::sort(pool_.arrays.begin(), pool_.arrays.end(), [](const Path& a, const Path& b) {
      return std::memcmp(a.lanes, b.lanes, a.length) > 0;
    });
    if (pool_.arrays.size() > wanted()) {
      pool_.arrays.resize(wanted());
      cursor_ = pool_.arrays.back();
    }
    for (const Path& path : pool_.arrays) {
      bool chosen[kPositions] = {};
      for (int i = 0; i < path.length; ++i) chosen[grid_.position_of[path.lanes[i]]] = true;
      U8* out = step.arrays + outcome_.arrays++ * step.sensors;
      for (int position = 0; position <= step.aperture; ++position) {
        if (chosen[position] || step.sites[position] == rmra::kSensor) *out++ = position;
      }
    }
  }

  const Root root_;
  const Grid grid_;
  Pool<Fold> pool_;
  const U64 round_nodes_;
  U64 largest_tree_;  // That the pool takes, by its guess. At 0 it takes only leaves.
  Path cursor_{}, reached_{};
  U64 enough_nodes_ = 0, emptied_at_ = 0;  // In the pool's count of nodes.
  U64 guessed_ = 0, allowance_ = 0;        // For the trees that were added since it was emptied.
  rmra::Outcome outcome_{};
};

inline rmra::Outcome run_step(const rmra::Step& step) {
  int fold = 1;
  for (int lag = 1; lag <= step.aperture; ++lag) fold = larger(fold, step.required[lag]);
  // The tables are too large for a thread's stack.
  if (fold == 1) return std::make_unique<Search<1>>(step)->run();
  if (fold == 2) return std::make_unique<Search<2>>(step)->run();
  return std::make_unique<Search<3>>(step)->run();
}

}  // namespace
