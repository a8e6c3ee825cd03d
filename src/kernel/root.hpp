// The step's fixed sensors, placed in whole numbers, and the scale of costs that suits what is
// left.
#pragma once

#include "common.hpp"

namespace {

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
    // Most nodes have about four sensors left, and their share of the budget should fit the bytes.
    while (step.budget / larger(left - 1, 4) > 3 * rmra::kOne) halve_prices();
    // A sine is off by less than two, and the rules charge their sum up to three times.
    step.budget += 6 * step.sensors;
    for (int i = 0; i < placed; ++i) sine += sines_[positions[i]];
  }
  Root(const Root&) = delete;

  // The sensor at the far end is left out, because the search starts by placing it.
  rmra::Step step;  // With the budget that the others leave.
  U8 missing[kPositions] = {};
  int left, sine = 0;

 private:
  void count_pair(int lag) {
    if (missing[lag]) {
      --missing[lag];
    } else {
      step.budget -= step.prices[lag];
    }
  }

  // Prices round down and the budget up. Sines shrink by a little over √2, as their sum is squared.
  void halve_prices() {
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
