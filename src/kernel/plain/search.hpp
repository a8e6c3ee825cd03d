// The second engine: an exhaustive search of one work unit, written to be read. It shares no code
// with the fast kernel. docs/engines.md defines its terms, and docs/method.md proves its rules.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <vector>

// Where the loader can choose, the compiler also builds the same loops for AVX2.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define RMRA_PLAIN_HOT __attribute__((flatten, target_clones("avx2", "default")))
#else
#define RMRA_PLAIN_HOT
#endif

namespace rmra::plain {

constexpr int kVersion = 1;  // Raise it with any change to the nodes that a step counts.
constexpr int kMaxAperture = 255;

enum Site { kFree, kSensor, kEmpty };
using Bytes = std::vector<std::uint8_t>;

// Positions take their turns in the order 0, L, 1, L-1, ...
inline int position_at(int turn, int aperture) { return turn % 2 ? aperture - turn / 2 : turn / 2; }
inline int turn_of(int p, int aperture) { return std::min(2 * p, 2 * (aperture - p) + 1); }

struct Unit {
  int sensors;
  int fold;
  Bytes sites;    // Per position, from 0 to the aperture.
  Bytes allowed;  // Per lag: the most pairs that it may have.
  Bytes cursor;   // All arrays up to those whose free sensors begin so have been visited.
  std::uint64_t max_nodes;
  std::uint64_t max_arrays;
};

struct Found {
  std::uint64_t nodes = 0;
  Bytes arrays;  // End to end.
  Bytes cursor;  // Empty once the unit is finished.
};

class Search {
 public:
  explicit Search(const Unit& unit)
      : unit_(unit), aperture_(unit.sites.size() - 1), scale_(kMaxCost / (2 * unit.sensors)) {}

  Found run() {
    Node node = empty_grid();
    for (int p = 0; p <= aperture_; ++p) {
      if (unit_.sites[p] != kSensor) continue;
      node = with_sensor(node, p, window(0));
      push(p);
    }
    for (int p = 0; p < kRoom; ++p) {
      if (p > aperture_ || unit_.sites[p] != kFree) node.cost[p] = kBarred;
    }
    given_ = count_;
    if (count_ <= unit_.sensors) visit(node, 0, !unit_.cursor.empty());
    return found_;
  }

 private:
  // Loops over positions run in whole blocks, which compilers do best, so tables have spare room.
  static constexpr int kBlock = 16;
  static constexpr int kRoom = kMaxAperture + 1 + kBlock;

  // Costs have 16 bits. A true one is at most kMaxCost, and the tangent moves it by under half of
  // that. So kDear parts the true costs from the barred, and those cannot overflow.
  using Cost = std::int16_t;
  static constexpr int kMaxCost = 8000, kDear = 12000, kBarred = 20000;

  struct Node {
    Cost cost[kRoom];        // Per position: the price of the surplus of a sensor there.
    Cost need[2 * kRoom];    // At kRoom + d and kRoom - d: the pairs that lag d still lacks.
    int longest;             // No longer lag is open.
    double budget;           // What is left for surplus, and for |F|² / 2.
    double real, imaginary;  // F, the sum of exp(jθ(s - L/2)) over the placed sensors.
  };

  struct Window {
    int first, blocks;
    int size() const { return blocks * kBlock; }
  };

  int undecided(int turn) const { return aperture_ + 1 - turn; }

  // Whole blocks around the undecided positions. The window of a later turn lies inside.
  Window window(int turn) const {
    const int blocks = (undecided(turn) + kBlock - 1) / kBlock;
    return {std::max(0, (aperture_ + 2 - blocks * kBlock) / 2), blocks};
  }

  Cost has(int p) const { return present_[kRoom + p]; }
  Cost serves(int p, int lag) const { return has(p - lag) | has(p + lag); }
  void push(int p) { present_[kRoom + (placed_[count_++] = p)] = 1; }
  void pop() { present_[kRoom + placed_[--count_]] = 0; }

  // The pairs of one lag form chains, so taking them greedily from the left gives the most.
  template <class Holds>
  int disjoint_pairs(int lag, Holds holds) const {
    bool taken[kRoom] = {};
    int pairs = 0;
    for (int p = 0; p + lag <= aperture_ && pairs < unit_.fold; ++p) {
      if (holds(p) && holds(p + lag) && !taken[p]) taken[p + lag] = true, ++pairs;
    }
    return pairs;
  }

  // Rule 1. At a price of 1 - cos θd for a pair at lag d, all pairs together cost (N² - |F|²) / 2.
  // The required pairs take their part of that, and the rest is the budget. Any θ is sound.
  Node empty_grid() {
    const double theta = 4.426 / (aperture_ + 0.5);
    Node node = {};
    node.longest = aperture_;
    node.budget = scale_ * unit_.sensors * unit_.sensors / 2.0;
    for (int lag = 1; lag <= aperture_; ++lag) {
      const double price = scale_ * (1 - std::cos(theta * lag));
      price_[kRoom + lag] = price_[kRoom - lag] = static_cast<Cost>(price);  // Rounded down.
      required_[lag] = disjoint_pairs(lag, [](int) { return true; });
      node.need[kRoom + lag] = node.need[kRoom - lag] = required_[lag];
      node.budget -= required_[lag] * price;
      if (unit_.allowed[lag] < unit_.sensors) limited_.push_back(lag);
    }
    for (int p = 0; p <= aperture_; ++p) {
      cosine_[p] = std::cos(theta * (p - aperture_ / 2.0));
      sine_[p] = std::sin(theta * (p - aperture_ / 2.0));
    }
    return node;
  }

  // A new sensor meets one need of each lag that it makes. Every other pair of its is surplus.
  Node with_sensor(const Node& old, int sensor, Window w) const {
    Node node;
    const int reach = aperture_ + kBlock;
    std::copy_n(old.need + kRoom - reach, 2 * reach, node.need + kRoom - reach);
    node.longest = old.longest;
    node.budget = old.budget - old.cost[sensor];
    node.real = old.real + cosine_[sensor];
    node.imaginary = old.imaginary + sine_[sensor];

    int closed[kRoom], closures = 0;
    for (int i = 0; i < count_; ++i) {
      const int lag = std::abs(sensor - placed_[i]), need = old.need[kRoom + lag];
      closed[closures] = lag;
      closures += need * node.need[kRoom + lag] == 1;  // Once, though two pairs may make the lag.
      node.need[kRoom + lag] = node.need[kRoom - lag] = need - (need > 0);
    }
    while (node.longest > 0 && !node.need[kRoom + node.longest]) --node.longest;

    // A pair with the new sensor is surplus if its lag is closed, or is made on the other side too.
    for (int i = 0; i < w.size(); ++i) {
      const int p = w.first + i, lag = kRoom + p - sensor;
      const Cost surplus = (node.need[lag] == 0) | has(2 * p - sensor);
      node.cost[p] = old.cost[p] + surplus * price_[lag];
    }
    // A pair with an older sensor has become surplus if its lag has just closed.
    for (int c = 0; c < closures; ++c) {
      for (int i = 0; i < w.size(); ++i) {
        node.cost[w.first + i] += serves(w.first + i, closed[c]) * price_[kRoom + closed[c]];
      }
    }
    return node;
  }

  // Rule 2. |F|² / 2 lies above its tangent at any point (x, y), and the tangent is a sum over the
  // sensors. Writes each position's cost with its term of that sum, and returns the budget for
  // these charges. The point is a guess at the final F, fitted to give the fewest nodes.
  int charge(const Node& node, int left, Window w, Cost* charges) const {
    const float x = 0.3 * (node.real + 0.5 * left), y = 0.4 * node.imaginary;
    const float scaled_x = scale_ * x, scaled_y = scale_ * y;
    for (int i = 0; i < w.size(); ++i) {
      const int p = w.first + i;
      charges[i] = node.cost[p] + static_cast<Cost>(scaled_x * cosine_[p] + scaled_y * sine_[p]);
    }
    const double tangent = x * node.real + y * node.imaginary - (x * x + y * y) / 2;
    return node.budget - scale_ * tangent + left + 2;  // Each charge may be rounded up by 1.
  }

  // Whether the `left` lowest charges fit the budget. If so, lowest[k] is the sum of the k lowest.
  static bool affordable(const Cost* charges, Window w, int left, int budget, int* lowest) {
    lowest[0] = 0;
    Cost floor = -kDear;
    for (int k = 0; k < left;) {
      Cost next = kDear, ties = 0;
      for (int i = 0; i < w.size(); ++i) {
        next = std::min<Cost>(next, charges[i] > floor ? charges[i] : kDear);
      }
      if (next == kDear || lowest[k] + (left - k) * next > budget) return false;
      for (int i = 0; i < w.size(); ++i) ties += charges[i] == next;
      for (; ties > 0 && k < left; --ties, ++k) lowest[k + 1] = lowest[k] + next;
      floor = next;
    }
    return true;
  }

  // Rule 4. Weights only grow.
  bool within_weight_limits() const {
    for (int lag : limited_) {
      int weight = 0;
      for (int i = 0; i < count_; ++i) weight += has(placed_[i] + lag);
      if (weight > unit_.allowed[lag]) return false;
    }
    return true;
  }

  // The definition itself, whatever the bookkeeping says.
  void keep_if_valid() {
    for (int lag = aperture_; lag > 0; --lag) {
      if (disjoint_pairs(lag, [this](int p) { return has(p); }) < required_[lag]) return;
    }
    for (int p = 0; p <= aperture_; ++p) {
      if (has(p)) found_.arrays.push_back(p);
    }
  }

  // Visits every way to place the sensors that are left on the positions from `turn` on, or pauses
  // and leaves a cursor. While `resuming`, the placed sensors are the start of the given cursor.
  RMRA_PLAIN_HOT void visit(Node& node, int turn, bool resuming) {
    found_.nodes += !resuming;
    const int left = unit_.sensors - count_, lag = node.longest;
    if (!within_weight_limits()) return;
    if (left == 0) {
      if (lag == 0 && !resuming) keep_if_valid();
      return;
    }

    const Window w = window(turn);
    Cost charges[kRoom];
    int lowest[kRoom];
    const int budget = charge(node, left, w, charges);
    if (!affordable(charges, w, left, budget, lowest)) return;
    const Cost dearest = std::min(budget - lowest[left - 1], kDear);

    // Rule 3. Two new sensors cannot make a lag that outreaches the undecided positions. Each pair
    // that it lacks then takes a server: a position at that distance from a placed sensor.
    const int need = node.need[kRoom + lag];
    Cost servers = 0, cheapest = kDear;
    for (int i = 0; i < w.size(); ++i) {
      const Cost is_server = serves(w.first + i, lag) & (charges[i] <= dearest);
      servers += is_server;
      cheapest = std::min<Cost>(cheapest, is_server ? charges[i] : kDear);
    }

    const std::size_t depth = count_ - given_;
    const int resume_at = resuming ? turn_of(unit_.cursor[depth], aperture_) : -1;
    for (; turn <= aperture_; ++turn) {
      const bool takes_servers = lag >= undecided(turn);
      if (takes_servers && servers < need) return;
      const int p = position_at(turn, aperture_), own = charges[p - w.first];
      const int owed = takes_servers ? need - serves(p, lag) : 0;  // Servers to come after p.
      const bool fits = own <= dearest && owed < left &&
                        own + owed * cheapest + lowest[left - 1 - owed] <= budget;
      const bool is_done =
          turn < resume_at || (turn == resume_at && depth + 1 == unit_.cursor.size());
      servers -= serves(p, lag) & (own <= dearest);
      if (fits && !is_done) {
        Node child = with_sensor(node, p, window(turn + 1));
        child.cost[p] = kBarred;
        push(p);
        visit(child, turn + 1, turn == resume_at);
        pause_if_full();
        pop();
        if (!found_.cursor.empty()) return;
      }
      node.cost[p] = kBarred;
    }
  }

  // Only after all that begins with the placed sensors is visited, so every step makes progress.
  void pause_if_full() {
    const bool is_full =
        found_.nodes >= unit_.max_nodes || found_.arrays.size() >= unit_.max_arrays * unit_.sensors;
    if (is_full && found_.cursor.empty()) found_.cursor.assign(placed_ + given_, placed_ + count_);
  }

  const Unit& unit_;
  const int aperture_;
  const int scale_;             // Cost units per unit of price.
  Cost price_[2 * kRoom] = {};  // Indexed as `need` is.
  int required_[kRoom] = {};
  float cosine_[kRoom] = {}, sine_[kRoom] = {};
  std::vector<int> limited_;  // The lags whose weight is limited.

  Cost present_[4 * kRoom] = {};  // At kRoom + p: 1 if p holds a sensor.
  int placed_[kRoom];
  int count_ = 0, given_ = 0;  // The sensors placed, and those of them that the unit gave.
  Found found_;
};

}  // namespace rmra::plain
