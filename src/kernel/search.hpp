// The branch and bound. docs/method.md gives the argument in full. Include after a `Bytes`.
//
// A lag is open until it has its required pairs, and any further pair is surplus. A valid array's
// surplus fits two budgets, one on its price and one on its count. Each free lane carries what a
// sensor there would add to each; a lane that cannot be afforded is dropped for good.
#pragma once

#include <initializer_list>

#include "lanes.hpp"

namespace {

enum Budget { kPrice, kCount };

// Trial levels for the lower bound in `affordable`. Any levels are sound; these prune most.
constexpr int kLevels[2][2] = {{16, 50}, {1, 3}};
static_assert(2 * kLevels[kPrice][1] <= 255, "two shortfalls are added in one byte");

template <int Width>
class Search {
 public:
  explicit Search(const rmra::Step& step) : step_(step), lanes_(step) {
    for (int i = 0; i < 4; ++i) Bytes::all(kLevels[i / 2][i % 2]).store(levels_[i]);
  }

  rmra::Outcome run() {
    Node root{};
    root.left = step_.sensors;
    root.room[kPrice] = step_.budget;
    root.room[kCount] = step_.sensors * (step_.sensors - 1) / 2;
    for (int lag = 1; lag <= step_.aperture; ++lag) {
      root.room[kCount] -= step_.required[lag];
      if (step_.required[lag] & 1) root.missing_one = root.missing_one | bit<Mask>(lag);
      if (step_.required[lag] & 2) root.missing_two = root.missing_two | bit<Mask>(lag);
      if (step_.allowed[lag] < 255) limited_[limits_++] = lag;
    }
    Mask free = 0;
    for (int lane = step_.aperture; lane >= 0; --lane) {
      const auto site = step_.sites[lanes_.position(lane)];
      if (site == rmra::kFree) free = free | bit<Mask>(lane);
      if (site == rmra::kSensor) root = with_sensor(root, lane);
    }
    if (root.left >= step_.cursor_length) resume(root, free, 0);
    return outcome_;
  }

 private:
  using Mask = MaskOf<Width>;
  static constexpr int kAllChunks = Width / 32;

  // Deep in the tree only the lowest `Chunks` vectors of lanes are left, and only they are kept up.
  template <int Chunks>
  using LaneSet = MaskOf<32 * Chunks>;
  template <int Chunks>
  using Costs = Bytes[2][Chunks];

  struct Node {
    alignas(32) std::uint8_t cost[2][Width];  // A cost that stops at 255 only prunes less.
    Mask sensors, mirrored;
    Mask missing_one, missing_two;  // Per lag, the pairs still missing, as two binary digits.
    int room[2];                    // What is left of each budget.
    int left;                       // Sensors still to place.

    Mask open() const { return missing_one | missing_two; }
  };

  // Derive the node with one more sensor, and its costs.
  template <int Chunks>
  RMRA_INLINE void place(const Node& parent, int lane, Node& node, Costs<Chunks>& costs) const {
    const int position = lanes_.position(lane), opposite = step_.aperture - position;
    const Mask served = (parent.sensors >> position | parent.mirrored >> opposite) & parent.open();
    node.missing_one = parent.missing_one ^ served;
    node.missing_two = parent.missing_two & ~(served & ~parent.missing_one);
    node.sensors = parent.sensors | lanes_.only(position);
    node.mirrored = parent.mirrored | lanes_.only(opposite);
    node.left = parent.left - 1;
    for (Budget b : {kPrice, kCount}) node.room[b] = parent.room[b] - parent.cost[b][lane];

    const auto charge = [&](int chunk, Bytes surplus, Bytes price) {
      costs[kPrice][chunk] = costs[kPrice][chunk] + (surplus & price);
      costs[kCount][chunk] = costs[kCount][chunk].count_where(surplus);
    };
    for (int c = 0; c < Chunks; ++c) {
      for (Budget b : {kPrice, kCount}) costs[b][c] = Bytes::load(parent.cost[b] + 32 * c);
      charge(c, lanes_.surplus_with(lane, c, node.open(), parent.sensors),
             lanes_.price_with(lane, c));
    }
    const Mask closed = served & ~parent.missing_two;
#pragma GCC unroll 4
    for (int word = 0; word < Width; word += 64) {
      for (U64 lags = U64(closed >> word); lags; lags = without_lowest(lags)) {
        const long lag = word + lowest(lags);
        for (int c = 0; c < Chunks; ++c) charge(c, lanes_.serving(c, lag), lanes_.price(lag));
      }
    }
  }

  // Pruning by budget. Costs only grow as sensors are added, so a lane is of no use if its cost and
  // those of the cheapest lanes for the other sensors overrun either budget. For any level t, the k
  // cheapest cost at least k·t less the total by which costs fall short of t; that needs no sort.
  template <int Chunks>
  RMRA_INLINE LaneSet<Chunks> affordable(const Node& node, const Costs<Chunks>& costs,
                                         LaneSet<Chunks> free) {
    U64 shortfalls = 0;
    for (int first = 0; first < Chunks; first += 2) {
      Bytes below[4] = {};
      for (int c = first; c < first + 2 && c < Chunks; ++c) {
        const Bytes taken = Bytes::unless(std::uint32_t(U64(free >> 32 * c)));
        for (int i = 0; i < 4; ++i) {
          const Bytes gap = Bytes::load(levels_[i]) - (costs[i / 2][c] | taken);
          below[i] = c == first ? gap : below[i] + gap;
        }
      }
      shortfalls += four_sums(below);
    }
    int limit[2];
    for (Budget b : {kPrice, kCount}) {
      int others = 0;
      for (int i = 0; i < 2; ++i) {
        const int shortfall = std::uint16_t(shortfalls >> 16 * (2 * b + i));
        const int bound = (node.left - 1) * kLevels[b][i] - shortfall;
        others = bound > others ? bound : others;
      }
      limit[b] = node.room[b] - others < 255 ? node.room[b] - others : 255;
    }
    const auto within = lanes_where<Chunks>([&](int c) {
      const Bytes over = (costs[kPrice][c] - Bytes::all(limit[kPrice])) |
                         (costs[kCount][c] - Bytes::all(limit[kCount]));
      return over.equals(Bytes::all(0));
    });
    return free & within & all_if<LaneSet<Chunks>>((limit[kPrice] | limit[kCount]) >= 0);
  }

  // Pruning by weight limit. Weights only grow, so a lag at its limit rules out every lane that
  // would add a pair to it, and a lag past its limit rules out all.
  template <int Chunks>
  LaneSet<Chunks> within_weight_limits(const Node& node, LaneSet<Chunks> free) const {
    for (int i = 0; i < limits_; ++i) {
      const int lag = limited_[i], spare = step_.allowed[lag] - count(pairs_at(node, lag));
      if (spare < 0) return 0;
      if (spare == 0) free = free & ~serving<Chunks>(lag);
    }
    return free;
  }

  // Pruning by the longest open lag. Lanes 0 to p span only p, so if the next sensor's lane is
  // below that lag, no two new sensors can make it, and each missing pair needs a lane of its own
  // that serves it. Returns the lowest lane that the next sensor can take.
  template <int Chunks>
  RMRA_INLINE int innermost_lane(const Node& node, LaneSet<Chunks> free) const {
    const int lag = highest(node.open() | Mask(1));
    LaneSet<Chunks> servers = free & serving<Chunks>(lag);
    const bool one_will_do = !(node.missing_two & lanes_.only(lag));
    servers = without_lowest(servers) | (servers & all_if<LaneSet<Chunks>>(one_will_do));
    const int lane = servers ? lowest(servers) : Width;
    return lane < lag ? lane : lag;
  }

  // Search all ways to finish `node` on the `free` lanes. `lane` holds its newest sensor.
  template <int Chunks>
  RMRA_INLINE void visit(Node& node, const Costs<Chunks>& costs, LaneSet<Chunks> free, int lane) {
    ++outcome_.nodes;
    if (node.left == 0) return accept_if_valid(node);
    free = affordable<Chunks>(node, costs, free);
    if (count(free) < node.left) return;
    keep<Chunks>(costs, node);
    if (lane >= 0) lanes_.set_sensor(lanes_.position(lane), true);
    if (limits_) free = within_weight_limits<Chunks>(node, free);
    branch<Chunks>(node, free, innermost_lane<Chunks>(node, free));
    if (lane >= 0) lanes_.set_sensor(lanes_.position(lane), false);
  }

  // Try each free lane, from the outside in, as the next sensor.
  template <int Chunks>
  void branch(const Node& parent, LaneSet<Chunks> free, int innermost) {
    while (count(free) >= parent.left) {
      const int lane = highest(free);
      if (lane < innermost) return;
      if constexpr (Chunks > 1) {
        if (lane < 16 * Chunks) {
          return branch<Chunks / 2>(parent, narrowed<LaneSet<Chunks / 2>>(free), innermost);
        }
      }
      free = free ^ bit<LaneSet<Chunks>>(lane);
      Node node;
      Costs<Chunks> costs;
      place<Chunks>(parent, lane, node, costs);
      visit<Chunks>(node, costs, free, lane);
      if (outcome_.nodes >= step_.max_nodes || outcome_.arrays == step_.max_arrays) {
        return prepend_to_cursor(lane);
      }
    }
  }

  // Search what comes after the cursor: first below its next sensor, then beside it.
  void resume(const Node& start, Mask free, int depth) {
    Node node = start;
    if (depth < step_.cursor_length) {
      const int lane = lanes_.lane(step_.cursor[depth]);
      free = free & ~(~Mask(0) << lane);
      if (depth + 1 < step_.cursor_length) {
        resume(with_sensor(node, lane), free, depth + 1);
        lanes_.set_sensor(lanes_.position(lane), false);
        if (outcome_.cursor_length) return prepend_to_cursor(lane);
      }
    }
    Costs<kAllChunks> costs;
    for (Budget b : {kPrice, kCount}) {
      for (int c = 0; c < kAllChunks; ++c) costs[b][c] = Bytes::load(node.cost[b] + 32 * c);
    }
    visit<kAllChunks>(node, costs, free, -1);
  }

  // The counts so far can miss that two pairs share a sensor, so a full array is checked exactly:
  // take each lag's leftmost pair, and strike the pair that starts where it ends.
  void accept_if_valid(const Node& node) {
    for (int lag = step_.aperture; lag > 0; --lag) {
      Mask pairs = pairs_at(node, lag);
      if (count(pairs) > step_.allowed[lag]) return;
      for (int needed = step_.required[lag]; needed; --needed) {
        if (!pairs) return;
        pairs = without_lowest(pairs) & ~(bit<Mask>(lowest(pairs)) << lag);
      }
    }
    std::uint8_t* out = step_.arrays + outcome_.arrays++ * step_.sensors;
    for (Mask rest = node.sensors; rest; rest = without_lowest(rest)) *out++ = lowest(rest);
  }

  Node with_sensor(const Node& parent, int lane) {
    Node node;
    Costs<kAllChunks> costs;
    place<kAllChunks>(parent, lane, node, costs);
    keep<kAllChunks>(costs, node);
    lanes_.set_sensor(lanes_.position(lane), true);
    return node;
  }

  template <int Chunks>
  RMRA_INLINE static void keep(const Costs<Chunks>& costs, Node& node) {
    for (Budget b : {kPrice, kCount}) {
      for (int c = 0; c < Chunks; ++c) costs[b][c].store(node.cost[b] + 32 * c);
    }
  }

  template <int Chunks, class Flags>
  RMRA_INLINE static LaneSet<Chunks> lanes_where(Flags flags_of) {
    LaneSet<Chunks> set = 0;
    for (int c = 0; c < Chunks; ++c) set = set | LaneSet<Chunks>(flags_of(c).flags()) << 32 * c;
    return set;
  }

  template <int Chunks>
  RMRA_INLINE LaneSet<Chunks> serving(int lag) const {
    return lanes_where<Chunks>([&](int c) { return lanes_.serving(c, lag); });
  }

  static Mask pairs_at(const Node& node, int lag) { return node.sensors & node.sensors >> lag; }

  void prepend_to_cursor(int lane) {
    __builtin_memmove(outcome_.cursor + 1, outcome_.cursor, outcome_.cursor_length++);
    outcome_.cursor[0] = lanes_.position(lane);
  }

  const rmra::Step step_;
  Lanes<Width> lanes_;
  int limited_[Width] = {}, limits_ = 0;  // The lags that have a weight limit.
  rmra::Outcome outcome_{};
  alignas(32) std::uint8_t levels_[4][32];  // kLevels, ready to load.
};

template <int Width>
rmra::Outcome run_at_width(const rmra::Step& step) {
  auto* search = new Search<Width>(step);  // Its tables are too large for a thread's stack.
  const rmra::Outcome outcome = search->run();
  delete search;
  return outcome;
}

// Positions run from 0 to L, so L + 1 bits must fit the mask.
inline rmra::Outcome run_step(const rmra::Step& step) {
  static_assert(rmra::kMaxAperture < 256);
  if (step.aperture < 64) return run_at_width<64>(step);
  return step.aperture < 128 ? run_at_width<128>(step) : run_at_width<256>(step);
}

}  // namespace
