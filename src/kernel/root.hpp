// The step's fixed sensors, placed in whole numbers, and the scale of costs that suits what is
// left. docs/engines.md lists each rounding, here and in the search, and why it is safe.
#pragma once

#include "common.hpp"

namespace {

constexpr int kMostBudget = 100 * rmra::kOne;  // Leaves `read_budgets` room to add in 16 bits.

// To the nearest.
constexpr int in_sine_units(int sine) {
  return (sine + (sine < 0 ? -kSineUnit : kSineUnit) / 2) / kSineUnit;
}
static_assert(kPositions * in_sine_units(rmra::kOne) <= INT16_MAX);

class Root {
 public:
  explicit Root(const rmra::Step& given) : step(given) {
    const int aperture = step.aperture;
    std::memcpy(missing, step.required, aperture + 1);
    int positions[kPositions], placed = 0;
    for (int position = 0; position < aperture; ++position) {
      if (step.sites[position] != rmra::kSensor) continue;
      for (int i = 0; i < placed; ++i) count_pair(position - positions[i]);
      positions[placed++] = position;
    }
    left = step.sensors - placed;
    for (int i = 0; i <= aperture; ++i) prices_[i] = given.prices[i], sines_[i] = given.sines[i];
    for (int i = 0; given.reserve && i < step.sensors; ++i) reserve_[i] = given.reserve[i];
    step.prices = prices_, step.sines = sines_, step.reserve = given.reserve ? reserve_ : nullptr;
    while (is_too_fine()) halve_prices();
    int sum = 0;
    for (int i = 0; i < placed; ++i) sum += sines_[positions[i]];
    sine = in_sine_units(sum);
    // This sum and each later sine are off by half a unit at most; each of `sines_` by under 2.
    sine_error = ((larger(left, 0) + 1) * kSineUnit / 2 + 2 * step.sensors) / kSineUnit + 1;
    // Rounding down is safe, because all that is taken from it is in whole units too.
    room = step.budget < 0 ? -1 : step.budget / kRoomUnit;
  }
  Root(const Root&) = delete;

  // The sensor at the far end is left out, because the search starts by placing it.
  rmra::Step step;  // With the budget that the others leave.
  U8 missing[kPositions] = {};
  int left;        // The sensors still to place.
  int room;        // The budget, in room units. Negative if it is overspent.
  int sine;        // The sum of the placed sensors' sines, in sine units.
  int sine_error;  // No node's sum of sines is further from the truth, in sine units.
  int scale = 1;   // The given prices over those of `step`.

 private:
  // Most nodes have about four sensors left, and their share of the budget should fit the bytes.
  bool is_too_fine() const {
    return step.budget > kMostBudget || step.budget / larger(left - 1, 4) > 3 * rmra::kOne;
  }

  void count_pair(int lag) {
    if (missing[lag]) {
      --missing[lag];
    } else {
      step.budget -= step.prices[lag];
    }
  }

  // Prices round down and the budget up. Sines shrink by a little over √2, as their sum is squared.
  void halve_prices() {
    scale *= 2;
    step.budget = (step.budget + 1) / 2;
    for (int i = 0; i <= step.aperture; ++i) {
      prices_[i] /= 2;
      sines_[i] = (sines_[i] * 181 + 128) >> 8;
    }
    for (int i = 0; i < step.sensors; ++i) reserve_[i] /= 2;
  }

  int prices_[kPositions], sines_[kPositions], reserve_[kPositions] = {};
};

}  // namespace
